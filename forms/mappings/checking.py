"""Whether a mapping fits a study's forms and a file's columns."""

from collections.abc import Collection, Iterator

from forms.catalogue import Catalogue
from forms.errors import Refusal
from forms.form import Form
from forms.mappings.model import Mapping, Source, Wide
from forms.mappings.units import units_like
from forms.tables import Table, column_key
from forms.wording import did_you_mean, listed, quoted


def forms_of(mapping: Mapping, forms: Catalogue) -> tuple[Form, Form]:
    """The mapping's form and that of its wide columns, or a refusal that names the key at fault."""
    form = wide_form = _named(mapping, forms, "form", mapping.form)
    _check_sources(mapping, form, "fields", mapping.fields)
    if wide := mapping.wide:
        wide_form = _named(mapping, forms, "wide.form", wide.form or form.name)
        _check_wide(mapping, wide, form, wide_form)
    own = {*mapping.fields, *(_wide_keys(wide) if wide and wide_form is form else ())}
    _check_required(mapping, form, "fields", own)
    return form, wide_form


def _named(mapping: Mapping, forms: Catalogue, key: str, name: str) -> Form:
    try:
        return forms.named(name)
    except Refusal as refusal:
        raise mapping.mistake(key, f"is wrong. {refusal}") from None


def _wide_keys(wide: Wide) -> dict[str, str]:
    keys = {name: f"wide.fields.{name}" for name in wide.fields}
    return keys | {wide.heading_to: "wide.heading_to", wide.cell_to: "wide.cell_to"}


def _check_wide(mapping: Mapping, wide: Wide, form: Form, wide_form: Form) -> None:
    given: Collection[str] = mapping.fields
    if wide_form is not form:
        if not wide_form.parent or wide_form.parent.form != form.name:
            raise mapping.mistake("wide.form", f"names {wide_form.name}, whose records do not belong to a {form.name}.")
        given = wide_form.parent.inherited
        if (number := wide_form.parent.number) not in mapping.fields:
            advice = "If the file has no such number, use { row_number = true }."
            raise mapping.mistake(f"fields.{number}", f"is required, to tie each {wide_form.name} to its row. {advice}")
    keys, names = _wide_keys(wide), [*given, *wide.fields, wide.heading_to, wide.cell_to]
    for name, key in keys.items():
        _check_field(mapping, wide_form, key, name)
        if names.count(name) > 1:
            raise mapping.mistake(key, f"fills {name}, which already has a value.")
    if len(set(map(column_key, wide.columns))) < len(wide.columns):
        raise mapping.mistake("wide.columns", "names one column twice.")
    _check_sources(mapping, wide_form, "wide.fields", wide.fields)
    if wide_form is not form:
        _check_required(mapping, wide_form, "wide.fields", names)


def _check_field(mapping: Mapping, form: Form, key: str, name: str) -> None:
    if name not in {"id", *form.fields, *([form.parent.link] if form.parent else ())}:
        raise mapping.mistake(key, f"names no field of {form.name}.{did_you_mean(name, form.fields)}")


def _check_required(mapping: Mapping, form: Form, key: str, given: Collection[str]) -> None:
    if lacking := [name for name, spec in form.fields.items() if spec.required and name not in {"crew", *given}]:
        raise mapping.mistake(key, f"lacks {listed(lacking, 'and')}, which {form.name} requires.")


def _check_sources(mapping: Mapping, form: Form, key: str, sources: dict[str, Source]) -> None:
    for name, source in sources.items():
        _check_field(mapping, form, f"{key}.{name}", name)
        units = units_like(form.fields[name].unit if name in form.fields else "")
        if source.unit and source.unit not in units:
            advice = f"Use {listed(units)}." if units else "The field has no unit to convert to."
            raise mapping.mistake(f"{key}.{name}.unit", f"cannot be {quoted(source.unit)}. {advice}")


def _columns_used(mapping: Mapping) -> Iterator[tuple[str, str]]:
    for key, sources in (("fields", mapping.fields), ("wide.fields", mapping.wide.fields if mapping.wide else {})):
        for name, source in sources.items():
            yield from ((column, f"{key}.{name}") for column in source.parts.values())
    yield from ((column, "only") for column in mapping.only)
    yield from ((column, "skip") for column in mapping.skip)
    yield from ((column, "wide.columns") for column in (mapping.wide.columns if mapping.wide else ()))


def column_problems(mapping: Mapping, table: Table, ignore: Collection[str]) -> Iterator[tuple[str, str]]:
    """Each column that the mapping needs and the file lacks, or that the mapping does not account for, and why."""
    used = {column_key(column): key for column, key in _columns_used(mapping)}
    ignored = set(map(column_key, (*mapping.ignore, *ignore)))
    spare = [column for column in table.columns if column not in used and column not in ignored]
    for column, key in used.items():
        if column not in table.columns:
            yield column, f"The mapping's {key} reads it, and the file does not have it.{did_you_mean(column, spare)}"
        elif column in ignored and key not in ("only", "skip"):
            yield column, f"It is both ignored and read by the mapping's {key}. Choose one."
    for column in spare:
        yield column, "The mapping does not use it. Map it to a field, or list it under ignore."
