"""Turn the text of detections into plain values, parsing each distinct text of a column once."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import Any

from forms.fields import Number, Plain, Reading
from forms.receivers.sources import COLUMNS, FIELDS, Piece, Source
from forms.study import Study
from forms.values import AmbiguousDate, DateOrder, date_order_of
from forms.wording import did_you_mean, quoted
from sync.store.importing import ImportRefused, RowProblem

Columns = Sequence[Sequence[Any]]
"""Rows of detections, as one sequence for each of `COLUMNS`."""

_MOST_PROBLEMS = 200
_MOST_TEXTS = 100_000


class Parser:
    def __init__(self, source: Source, study: Study, ignore: Collection[str], order: DateOrder | None) -> None:
        self._source, self._ignore = source, ignore
        self._reading = Reading(study, date_order=order)
        self._known: dict[str, dict[str, Plain]] = {name: {} for name in COLUMNS}

    def pieces(self) -> Iterator[tuple[Columns, int]]:
        """Each piece and how far it reaches. After a bad value it yields no more, and ends in `ImportRefused`."""
        name = self._source.table.name
        if problems := list(self._column_problems()):
            raise ImportRefused(name, problems)
        for piece in self._source.pieces():
            columns = [self._column(column, piece, problems) for column in COLUMNS]
            if len(problems) > _MOST_PROBLEMS:
                break
            if not problems:
                yield columns, piece.done
        if problems:
            advice = "These are only the first problems. The file has more." if problems[_MOST_PROBLEMS:] else ""
            raise ImportRefused(name, sorted(problems, key=lambda problem: problem.row)[:_MOST_PROBLEMS], advice)

    def _column_problems(self) -> Iterator[RowProblem]:
        given = [column for column in self._source.table.columns if column not in self._ignore]
        for column in given:
            if column not in FIELDS:
                advice = did_you_mean(column, set(FIELDS) - set(given)) or f" To leave it out, use --ignore {column}."
                yield RowProblem(0, column, "", f"station_detection has no such field.{advice}")
        for column, spec in FIELDS.items():
            if spec.required and column not in given:
                yield RowProblem(0, column, "", "This column is required, and the file does not have it.")

    def _column(self, name: str, piece: Piece, problems: list[RowProblem]) -> list[Plain]:
        if name not in piece.texts or name in self._ignore:
            return [None] * len(piece.numbers)
        texts, known = piece.texts[name], self._known[name]
        try:
            return list(map(known.__getitem__, texts))
        except KeyError:
            if len(known) > _MOST_TEXTS:
                known.clear()
        bad: dict[str, tuple[str, str]] = {}
        for raw in set(texts).difference(known):
            text = self._source.cleaned(raw)
            try:
                known[raw] = self._value(name, text)
            except ValueError as reason:
                bad[raw] = text, f"{quoted(text)} {reason}." if text else "This is required."
        if bad:
            placed = zip(piece.numbers, texts, strict=True)
            problems += (RowProblem(number, name, *bad[raw]) for number, raw in placed if raw in bad)
        return list(map(known.get, texts))

    def _value(self, name: str, text: str) -> Plain:
        spec = FIELDS[name]
        if isinstance(spec, Number):
            self._source.table.check_decimal_mark(text)
        try:
            value = spec.read(text, self._reading)
        except AmbiguousDate as doubt:
            if not self._proven_order:
                raise ValueError(f"{doubt}, or use --date-order") from None
            value = spec.read(text, Reading(date_order=self._proven_order))
        if value is not None:
            return spec.plain(value)
        if spec.required and not (name == "pulse_code" and self._source.blank_code_is_unreadable):
            raise ValueError("is required")
        return None

    @cached_property
    def _proven_order(self) -> DateOrder | None:
        """The proof may be on the last row, so this costs a pass of its own over the file."""
        dates: set[str] = set()
        for piece in self._source.pieces():
            dates.update(piece.texts["date"])
        return date_order_of([self._source.cleaned(date) for date in dates])
