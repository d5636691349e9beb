"""The keys of a mapping file. `docs/imports.md` describes each for the people who edit one."""

import json
import re
import tomllib
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PrivateAttr, ValidationError, model_validator

from forms.errors import Refusal
from forms.text_files import read_text
from forms.values import DateOrder
from forms.wording import did_you_mean

MAPPING_FORMAT = 1
_PARTS = ("column", "year", "month", "day", "hour", "minute", "freshwater", "saltwater")
_SHAPES = (
    {"column"},
    {"constant"},
    {"row_number"},
    {"year", "day"},
    {"year", "month", "day"},
    {"hour", "minute"},
    {"freshwater", "saltwater"},
)
_WORDING = {
    "missing": "is required",
    "string_type": "must be text in quotes",
    "list_type": "must be a list in square brackets",
    "dict_type": "must be a table",
    "model_type": "must be a table, or a column's name in quotes",
}


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)


class Source(_Section):
    """Where one field's value comes from."""

    column: str | None = None
    constant: str | None = None
    row_number: bool = False
    year: str | None = None
    month: str | None = None
    day: str | None = None
    hour: str | None = None
    minute: str | None = None
    freshwater: str | None = None
    saltwater: str | None = None
    values: dict[str, str] = {}
    unit: str | None = None
    decimals: int | None = Field(default=None, ge=0, le=9)

    @property
    def parts(self) -> dict[str, str]:
        """Each key that names a column, and that column."""
        return {part: column for part in _PARTS if (column := getattr(self, part)) is not None}

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self.model_dump(exclude_defaults=True).keys() - {"values", "unit", "decimals"} not in _SHAPES:
            raise ValueError(
                "must give just one of: column; constant; row_number; year and day, with or without month; "
                "hour and minute; freshwater and saltwater"
            )
        if self.column is None and (self.values or self.unit or self.decimals is not None):
            raise ValueError("can have values, unit or decimals only with column")
        return self


_Sources = dict[str, Annotated[Source, BeforeValidator(lambda v: {"column": v} if isinstance(v, str) else v)]]


class Wide(_Section):
    """Columns that each make a record: the heading gives one field, and the cell another."""

    form: str | None = None
    columns: dict[str, str] = Field(min_length=1)
    heading_to: str
    cell_to: str
    skip: list[str] = []
    fields: _Sources = {}


class Mapping(_Section):
    format: int
    form: str
    date_order: DateOrder | None = None
    ignore: list[str] = []
    only: dict[str, list[str]] = {}
    skip: dict[str, list[str]] = {}
    fields: _Sources
    wide: Wide | None = None

    _name: str = PrivateAttr("The mapping")

    def mistake(self, key: str, message: str) -> Refusal:
        return Refusal(f"{self._name}: {key} {message}")

    def text(self) -> str:
        """The TOML that `read_mapping` reads back."""
        return "\n".join(_toml_table(self.model_dump(exclude_defaults=True))) + "\n"


def _toml_table(content: dict[str, Any], path: str = "") -> list[str]:
    lines = [f"{key} = {_toml(value)}" for key, value in content.items() if not isinstance(value, dict)]
    for key, table in content.items():
        if key == "wide":
            lines += ["", "[wide]", *_toml_table(table, "wide.")]
        elif isinstance(table, dict):
            lines += ["", f"[{path}{key}]", *(f"{_toml_key(name)} = {_toml(value)}" for name, value in table.items())]
    return lines


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml(key)


def _toml(value: object) -> str:
    if not isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return "{ " + ", ".join(f"{_toml_key(key)} = {_toml(item)}" for key, item in value.items()) + " }"


def simple_mapping(form_name: str, columns: dict[str, str], constants: dict[str, str], ignore: list[str]) -> Mapping:
    """A mapping of renamed columns and constants, each given by field."""
    fields = {field: Source(column=column) for field, column in columns.items()}
    fields |= {field: Source(constant=text) for field, text in constants.items()}
    return Mapping(format=MAPPING_FORMAT, form=form_name, ignore=list(ignore), fields=fields)


def read_mapping(path: Path) -> Mapping:
    try:
        content = tomllib.loads(read_text(path)[0])
    except (ValueError, RecursionError) as error:
        raise Refusal(f"{path.name} is not a mapping in TOML: {error}.") from None
    if type(version := content.get("format")) is int and version != MAPPING_FORMAT:
        advice = " Upgrade fieldapp to use it." if version > MAPPING_FORMAT else ""
        raise Refusal(f"{path.name}: format is {version}, and this fieldapp reads format {MAPPING_FORMAT}.{advice}")
    try:
        mapping = Mapping.model_validate(content)
    except ValidationError as invalid:
        raise Refusal("\n".join(f"{path.name}: {_worded(error)}" for error in invalid.errors())) from None
    mapping._name = path.name
    return mapping


def _worded(error: Any) -> str:
    place = [str(part) for part in error["loc"]]
    if error["type"] == "extra_forbidden":
        section = Mapping if len(place) == 1 else Wide if len(place) == 2 else Source
        return f"{'.'.join(place)} is not a key of a mapping.{did_you_mean(place[-1], section.model_fields)}"
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "must")
    return f"{'.'.join(place)} {_WORDING.get(error['type'], message)}."
