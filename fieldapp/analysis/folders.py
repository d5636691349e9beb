"""A method's inputs as a folder: one CSV or xlsx file for each table, and an optional `settings.toml`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Generic, NamedTuple, get_args

import tomli_w

from fieldapp.analysis._fields import bare_type
from fieldapp.analysis._genotype_tables import GENOTYPE_COLUMNS, genotype_cells, read_genotypes
from fieldapp.analysis._rows import Findings, date_texts, typed_rows
from fieldapp.analysis._rubias_tables import (
    BASELINE_COLUMNS,
    MIXTURE_COLUMNS,
    read_baseline,
    read_mixture,
    rubias_cells,
)
from fieldapp.analysis.settings import read_settings_file, settings_for
from fieldapp.estimators._bayes.genetics import Genotype
from fieldapp.estimators.method import InputRow, Method, SettingsT, TablesT
from fieldapp.estimators.stock_mixture import BaselineFish, MixtureFish
from forms.errors import Refusal
from forms.tables import Table, read_table, write_csv
from forms.values import AmbiguousDate, DateOrder, date_order_of, parse_date
from forms.wording import counted, listed

_SETTINGS_FILE = "settings.toml"
_Cells = tuple[list[str], Iterable[Mapping[str, object] | Sequence[object]]]


class _Layout(NamedTuple):
    """For a table whose columns depend on its data."""

    read: Callable[[Path, Findings], Sequence[InputRow]]
    cells: Callable[[Any], _Cells]
    columns: Mapping[str, str]
    """What `--help` lists, and says of each."""
    is_joined: bool = False
    """Whether every file whose name starts with the table's is part of it."""


_LAYOUTS: dict[type[InputRow], _Layout] = {
    Genotype: _Layout(read_genotypes, genotype_cells, GENOTYPE_COLUMNS),
    BaselineFish: _Layout(read_baseline, rubias_cells, BASELINE_COLUMNS, is_joined=True),
    MixtureFish: _Layout(read_mixture, rubias_cells, MIXTURE_COLUMNS),
}


@dataclass(frozen=True)
class Folder(Generic[TablesT, SettingsT]):
    """What a folder holds. `notes` says what was assumed or ignored in reading it."""

    inputs: TablesT
    settings: SettingsT
    notes: list[str]


def read_folder(
    method: Method[TablesT, SettingsT], folder: Path, overrides: Mapping[str, object] | None = None
) -> Folder[TablesT, SettingsT]:
    """Read a method's tables and settings, or refuse with every problem in them."""
    models = row_models(method)
    findings = Findings([], [])
    files = _find_files(method, folder, findings)

    tables: dict[str, Table] = {}
    rows: dict[str, list[InputRow]] = {}
    for name, model in models.items():
        for path in files.get(f"{name}.csv", []):
            try:
                if model in _LAYOUTS:
                    rows.setdefault(name, []).extend(_LAYOUTS[model].read(path, findings))
                else:
                    tables[name] = read_table(path)
                    findings.notes += tables[name].notes
            except Refusal as refusal:
                findings.problems.append(str(refusal))
    dates = {name: date_texts(table, models[name]) for name, table in tables.items()}
    folder_order = date_order_of([text for texts in dates.values() for text in texts])
    for name, table in tables.items():
        rows[name] = typed_rows(table, models[name], _date_order(table, dates[name], folder_order, findings), findings)

    try:
        values, notes = read_settings_file(files[_SETTINGS_FILE][0]) if _SETTINGS_FILE in files else ({}, [])
        settings = settings_for(method, {**values, **(overrides or {})})
    except Refusal as refusal:
        findings.problems += str(refusal).splitlines()
    if len(findings.problems) > 1:
        raise Refusal("\n  ".join([f"The input has {counted(len(findings.problems), 'problem')}:", *findings.problems]))
    if findings.problems:
        raise Refusal(findings.problems[0])
    return Folder(method.inputs.model_validate(rows), settings, findings.notes + notes)


def write_folder(method: Method[TablesT, SettingsT], folder: Path, inputs: TablesT, settings: SettingsT) -> None:
    """Save inputs so that `read_folder` gives them back. Earlier inputs are never overwritten or mixed in."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if taken := sorted(path.name for path in folder.iterdir() if _role(method, path) in _file_names(method)):
            raise Refusal(f"{folder} already holds {listed(taken, 'and')}. Choose a new or empty folder.")
        for name, model in row_models(method).items():
            if (rows := getattr(inputs, name)) is None:
                continue
            columns, cells = _LAYOUTS[model].cells(rows) if model in _LAYOUTS else _plain_cells(model, rows)
            with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                write_csv(file, columns, cells)
        # Defaults are written too, so that the folder keeps its answer if a default ever changes.
        (folder / _SETTINGS_FILE).write_text(tomli_w.dumps(settings.model_dump(exclude_none=True)), encoding="utf-8")
    except OSError as error:
        raise Refusal(f"Cannot save the inputs in {folder}: {error.strerror}.") from None


def _plain_cells(model: type[InputRow], rows: Sequence[InputRow]) -> _Cells:
    columns = [
        column
        for column, field in model.model_fields.items()
        if field.is_required() or any(getattr(row, column) != field.default for row in rows)
    ]
    # A row of blanks could be skipped as empty, so the columns that always have a value go with it.
    if any(all(getattr(row, column) is None for column in columns) for row in rows):
        columns = [c for c, field in model.model_fields.items() if c in columns or field.default is not None]
    return columns, map(dict, rows)


def row_models(method: Method[Any, Any]) -> dict[str, type[InputRow]]:
    return {name: get_args(bare_type(field.annotation))[0] for name, field in method.inputs.model_fields.items()}


def _file_names(method: Method[Any, Any]) -> list[str]:
    return [*(f"{name}.csv" for name in method.inputs.model_fields), _SETTINGS_FILE]


def own_columns(model: type[InputRow]) -> Mapping[str, str] | None:
    """The columns in words, if they are not simply the model's fields."""
    return _LAYOUTS[model].columns if model in _LAYOUTS else None


def joined_tables(method: Method[Any, Any]) -> list[str]:
    return [name for name, model in row_models(method).items() if model in _LAYOUTS and _LAYOUTS[model].is_joined]


def _role(method: Method[Any, Any], path: Path) -> str:
    """A workbook stands in for the CSV file of the same name, and each part of a joined table for the whole."""
    if path.suffix.lower() not in (".csv", ".xlsx"):
        return path.name.lower()
    stem = path.stem.lower()
    return next((name for name in joined_tables(method) if stem.startswith(name)), stem) + ".csv"


def _find_files(method: Method[Any, Any], folder: Path, findings: Findings) -> dict[str, list[Path]]:
    """The method's files by lower-case name, since a folder made on Windows may spell them any way."""
    required = [f"{name}.csv" for name, field in method.inputs.model_fields.items() if field.is_required()]
    try:
        paths = sorted(folder.iterdir())
    except FileNotFoundError:
        raise Refusal(f"There is no folder {folder}.") from None
    except NotADirectoryError:
        raise Refusal(f"{folder} is a file. Give the folder that holds {listed(required, 'and')}.") from None
    except OSError as error:
        raise Refusal(f"Cannot read {folder}: {error.strerror}.") from None

    names, files, strays = _file_names(method), dict[str, list[Path]](), dict[str, str]()
    joined = [f"{name}.csv" for name in joined_tables(method)]
    for path in paths:
        if (role := _role(method, path)) not in names:
            strays[path.name.lower()] = path.name
        elif twins := [one for one in files.get(role, []) if one.stem.lower() == path.stem.lower()]:
            findings.problems.append(f"{folder} has both {twins[0].name} and {path.name}. Remove one.")
        else:
            files.setdefault(role, []).append(path)
    findings.notes += [
        f"Joined {listed((path.name for path in files[name]), 'and')} as one table."
        for name in joined
        if len(files.get(name, [])) > 1
    ]
    for name in names:
        if name in files:
            continue
        alike = get_close_matches(name, strays, n=1, cutoff=0.7)
        hint = f"{strays[alike[0]]} is not read; if it is meant, save it as {name}." if alike else ""
        if name in required:
            findings.problems.append(f"{folder} has no {name}, which {method.name} needs. {hint}".strip())
        elif hint:
            findings.notes.append(hint)
    return files


def _date_order(table: Table, dates: list[str], folder_order: DateOrder | None, findings: Findings) -> DateOrder | None:
    """The order of day and month that the table's own dates prove, or else that the folder's other tables prove."""
    if order := date_order_of(dates):
        return order
    if folder_order and any(map(_is_ambiguous, set(dates))):
        first = "month" if folder_order == "mdy" else "day"
        findings.notes.append(f"{table.name}: dates were read with the {first} first, as in the other tables.")
    return folder_order


def _is_ambiguous(text: str) -> bool:
    with suppress(ValueError):
        try:
            parse_date(text)
        except AmbiguousDate:
            return True
    return False
