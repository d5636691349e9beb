"""The file formats that a table of records can be written in."""

import codecs
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, BinaryIO, TextIO, cast

from forms.asl_sheet import write_asl
from forms.fields import Field
from forms.geojson import write_geojson
from forms.tables import write_csv


@dataclass(frozen=True)
class Extract:
    """Rows of plain values to be written. They can be gone through only once."""

    name: str
    columns: Sequence[str]
    rows: Iterable[Mapping[str, Any]]
    fields: Mapping[str, Field] = field(default_factory=dict)


Writer = Callable[[BinaryIO, Extract], list[str]]
"""Writes a whole file, and returns notes for the user."""


def utf8(stream: BinaryIO) -> TextIO:
    """A text view that leaves line ends alone, on Windows too, and never closes the stream."""
    return cast(TextIO, codecs.getwriter("utf-8")(stream))


def _csv(stream: BinaryIO, extract: Extract) -> list[str]:
    write_csv(utf8(stream), extract.columns, with_positions_lined_up(extract.columns, extract.rows))
    return []


def with_positions_lined_up(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Iterable[Mapping[str, Any]]:
    degrees = [name for name in columns if name.endswith(("latitude", "longitude"))]
    return ({**row, **{name: _degrees(row.get(name)) for name in degrees}} for row in rows) if degrees else rows


def _degrees(value: object) -> object:
    """Positions line up at seven places, about a centimetre. One with more places keeps them all."""
    return f"{value:.7f}" if isinstance(value, float) and round(value, 7) == value else value


def _xlsx(stream: BinaryIO, extract: Extract) -> list[str]:
    from forms.workbook_writing import workbook_bytes

    stream.write(workbook_bytes(extract.name, extract.columns, extract.rows, extract.fields))
    return []


def _geojson(stream: BinaryIO, extract: Extract) -> list[str]:
    return write_geojson(utf8(stream), extract.name, extract.columns, extract.rows)


def _asl(stream: BinaryIO, extract: Extract) -> list[str]:
    return write_asl(utf8(stream), extract.name, extract.columns, extract.rows)


WRITERS: dict[str, Writer] = {"csv": _csv, "xlsx": _xlsx, "geojson": _geojson, "asl": _asl}
FORMAT_OF_SUFFIX = {".xlsx": "xlsx", ".geojson": "geojson"}
