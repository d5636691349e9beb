"""A method's inputs as a folder: one CSV or xlsx file for each table, and an optional `settings.toml`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Generic, NamedTuple, get_args

import tomli_w

from fieldapp.analysis._fields import bare_type
from fieldapp.analysis._genotype_tables import genotype_cells, read_genotypes
from fieldapp.analysis._rows import Findings, date_texts, typed_rows
from fieldapp.analysis.settings import read_settings_file, settings_for
from fieldapp.estimators._bayes.genetics import Genotype
from fieldapp.estimators.method import InputRow, Method, SettingsT, TablesT
from forms.errors import Refusal
from forms.tables import Table, read_table, write_csv
from forms.values import AmbiguousDate, DateOrder, date_order_of, parse_date
from forms.wording import counted, listed

_SETTINGS_FILE = "settings.toml"
_Cells = tuple[list[str], Iterable[Mapping[str, object]]]


class _Layout(NamedTuple):
    """For a table whose columns depend on its data."""

    read: Callable[[Table, Findings], Sequence[InputRow]]
    cells: Callable[[Any], _Cells]


_LAYOUTS: dict[type[InputRow], _Layout] = {Genotype: _Layout(read_genotypes, genotype_cells)}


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
    for name in models:
        if path := files.get(f"{name}.csv"):
            try:
                tables[name] = read_table(path)
                findings.notes += tables[name].notes
            except Refusal as refusal:
                findings.problems.append(str(refusal))
    dates = {name: date_texts(table, models[name]) for name, table in tables.items()}
    folder_order = date_order_of([text for texts in dates.values() for text in texts])
    rows = {
        name: _LAYOUTS[models[name]].read(table, findings)
        if models[name] in _LAYOUTS
        else typed_rows(table, models[name], _date_order(table, dates[name], folder_order, findings), findings)
        for name, table in tables.items()
    }

    try:
        values, notes = read_settings_file(files[_SETTINGS_FILE]) if _SETTINGS_FILE in files else ({}, [])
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
        if taken := sorted(path.name for path in folder.iterdir() if _role(path) in _file_names(method)):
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


def _role(path: Path) -> str:
    """A workbook stands in for the CSV file of the same name."""
    return path.name.lower().removesuffix(".xlsx") + ".csv" if path.suffix.lower() == ".xlsx" else path.name.lower()


def _find_files(method: Method[Any, Any], folder: Path, findings: Findings) -> dict[str, Path]:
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

    names, files = _file_names(method), dict[str, Path]()
    for path in paths:
        if _role(path) in names and (first := files.setdefault(_role(path), path)) != path:
            findings.problems.append(f"{folder} has both {first.name} and {path.name}. Remove one.")
    strays = {path.name.lower(): path.name for path in paths if _role(path) not in names}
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
