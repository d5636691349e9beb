"""The manual keeps up with the code."""

import csv
import re
import typing
from pathlib import Path

import click
import pytest
from pydantic import BaseModel

from fieldapp.analysis.gathering import find_gatherer
from fieldapp.central.estimating import for_the_office
from fieldapp.central.routes import public, signed
from fieldapp.cli import cli
from fieldapp.estimators import METHOD_NAMES, find_method
from forms.catalogue import published_catalogue
from forms.programmes.samples import SampledFish
from forms.study import Study, read_study_text
from forms.study_checks import checked_study
from sync.changes import read_change
from sync.store.flags import Kind
from tests.fieldapp.analysis.test_report import REFERENCE, run_of

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
COMMANDS = cli.list_commands(click.Context(cli))
FORMS = published_catalogue(read_study_text("kenai-chinook"))


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def options_of(command):
    own = {name for option in command.params for name in option.opts if name.startswith("--")}
    return own.union(*map(options_of, getattr(command, "commands", {}).values()))


def words_in_code(text):
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", text))))


def keys_of(annotation, seen):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel) and annotation not in seen:
        seen.add(annotation)
        for name, field in annotation.model_fields.items():
            yield name
            yield from keys_of(field.annotation, seen)
    for argument in typing.get_args(annotation):
        yield from keys_of(argument, seen)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_is_documented_with_exactly_its_own_options(name):
    usages = re.findall(rf"^\| `fieldapp {name}\b([^`]*)`", page("commands"), re.MULTILINE)
    assert usages
    documented = set(re.findall(r"--[a-z-]+", " ".join(usages)))
    assert documented == options_of(cli.get_command(click.Context(cli), name)) - options_of(cli)


def test_the_options_common_to_all_commands_are_documented():
    assert all(f"| `{option}" in page("commands") for option in options_of(cli))


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_a_page_names_only_commands_that_exist(path):
    named = re.findall(r"(?:^|`)fieldapp ([a-z-]+)(?=[ `])", path.read_text(encoding="utf-8"), re.MULTILINE)
    assert set(named) <= set(COMMANDS)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_a_page_points_only_to_files_that_exist(path):
    text = path.read_text(encoding="utf-8")
    links = [path.parent / link for link in re.findall(r"\]\((?!https?:)([^)#]+)", text)]
    paths = [ROOT / name for name in re.findall(r"`((?:fieldapp|forms|sync|resources|tests)/[\w/.-]+)`", text)]
    assert [str(target) for target in links + paths if not target.exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [path.name for path in (ROOT / "docs").glob("*.md") if f"(docs/{path.name})" not in readme] == []


@pytest.mark.parametrize("name", METHOD_NAMES)
def test_a_method_has_a_page_with_its_tables_and_settings(name):
    assert f"(methods/{name}.md)" in page("methods")
    names = {*find_method(name).inputs.model_fields, *find_gatherer(name).settings.model_fields} - {"species"}
    assert names - words_in_code(page(f"methods/{name}")) == set()


PUBLISHED = re.findall(r"^\| [^|]+ \| `(\S+/\S+)` \| `(\S+)` \|(.*)\|(.*)\|(.*)\|$", page("methods"), re.MULTILINE)


@pytest.mark.parametrize(("case", "name", "published", "theirs", "ours"), PUBLISHED)
def test_the_table_of_published_figures_is_true(case, name, published, theirs, ours):
    def agrees(cell, values):
        texts = re.findall(r"[\d.]+", cell.replace(",", ""))
        return texts == [f"{float(v):.{len(text.partition('.')[2])}f}" for text, v in zip(texts, values, strict=False)]

    def computed(**settings):
        figure = next(one for one in run_of(REFERENCE / case, **settings).result.figures if one.name == name)
        return figure.estimate, figure.se

    with (REFERENCE / case / "expected.csv").open(encoding="utf-8") as file:
        row = next(row for row in csv.DictReader(file) if f"{row['quantity']};{row['group']}".rstrip(";") == name)
    assert row["basis"] == "published"
    assert agrees(published, (row["estimate"], row["se"]))
    assert agrees(theirs, computed())
    assert agrees(ours, computed(as_published="false") if theirs.strip() else computed())


def test_the_python_example_runs():
    names = {}
    exec(re.search(r"```python\n(.*?)```", page("methods"), re.DOTALL)[1], names)
    assert names["result"].figures


def test_every_kind_of_flag_is_documented():
    assert set(Kind) <= words_in_code(page("commands"))


def test_every_key_of_a_study_is_documented():
    Study.model_rebuild()
    assert set(keys_of(Study, set())) - words_in_code(page("study")) == set()


def test_the_example_study_is_valid():
    example = re.search(r"```toml\n(.*?)```", page("study"), re.DOTALL)[1]
    assert checked_study(example).in_year(2026).species["430"].bag_limit == 2


@pytest.mark.parametrize("name", FORMS)
def test_every_field_is_documented_under_its_form(name):
    introduction, *rest = re.split(r"^#{2,3} ", page("forms"), flags=re.MULTILINE)
    sections = {section.partition("\n")[0]: section for section in rest}
    text = introduction + sections[f"`{name}`"]
    if issubclass(FORMS[name].model, SampledFish):
        text += sections["Sampled fish"]
    written = [f"**`{field}`**" if spec.required else f"`{field}`" for field, spec in FORMS[name].fields.items()]
    assert [field for field in written if field not in text] == []


def test_every_route_is_documented():
    routes = {
        f"{method} {route.path}"
        for route in (*public.routes, *signed.routes, *for_the_office.routes)
        for method in route.methods
    }
    assert set(re.findall(r"^\| `([A-Z]+ /[^`]*)`", page("formats"), re.MULTILINE)) == routes


def test_the_example_change_can_be_read():
    example = re.search(r"```json\n(.*?)\n```", page("formats"))[1]
    assert read_change("device", example).fields == {"length_mm": 851}
