"""Published figures of past years' runs, for which there are no field records."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from forms.errors import Refusal
from forms.fields import Code, Field, Number, Reading, Text, Whole
from forms.labs.cells import place_of, refuse, typed_rows
from forms.study import Study
from forms.tables import Table
from forms.wording import listed, quoted

_SOURCES = ("inriver", "harvest")
# `harvest_1.3_se` as `column_key` leaves it. A bare `age_1.3` is of the inriver return.
_AGE_COLUMN = re.compile(r"(?:(inriver|harvest)_?(?:age_?)?|age_?)([0-9])_([0-9])(_se)?")
_SUM_TOLERANCE = 0.01 + 1e-9
_COLUMNS: dict[str, Field] = {
    "year": Whole("Year", low=1900, high=2199, required=True),
    "species": Code("Species", codes="species"),
    "run": Text("Run"),
    "inriver_return": Number("Inriver return", required=True),
    "inriver_return_se": Number("Its standard error"),
    "other_harvest": Number("Harvest below the count"),
    "harvest": Number("Sport harvest", required=True),
    "harvest_se": Number("Its standard error"),
    "catch": Number("Sport catch"),
    "catch_se": Number("Its standard error"),
    "mortality_rate": Number("Release mortality rate", high=1),
    "mortality_rate_variance": Number("Its variance"),
}
_SAMPLE_SIZES: dict[str, Field] = {f"{source}_aged": Whole("Aged fish") for source in _SOURCES}


class Share(NamedTuple):
    source: str
    age: str
    proportion: float
    se: float | None


@dataclass(frozen=True)
class PastRun:
    year: int
    species: str
    run: str
    """As the study spells it. Blank is the whole season."""
    inriver_return: float
    inriver_return_se: float | None
    other_harvest: float | None
    harvest: float
    harvest_se: float | None
    catch: float | None
    catch_se: float | None
    mortality_rate: float | None
    mortality_rate_variance: float | None
    ages: str
    """`shares` as JSON, since a load keeps plain values."""
    place: str = field(default="", compare=False)

    @property
    def stratum(self) -> tuple[object, ...]:
        return self.year, self.species, self.run

    @property
    def shares(self) -> list[Share]:
        return [Share(*share) for share in json.loads(self.ages)]


def past_run_columns(table: Table) -> dict[str, Field]:
    """The fixed columns, and those of this table's ages."""
    ages = {column: Number("Proportion", high=1) for column in _age_columns(table).values()}
    return {**_COLUMNS, **_SAMPLE_SIZES, **ages}


def parse_past_runs(table: Table, reading: Reading, study: Study) -> list[PastRun]:
    runs, faults, ages = [], [], _age_columns(table)
    for row, values in typed_rows(table, past_run_columns(table), reading):
        known = study.in_year(values["year"]).runs
        name = next((name for name in known if name.casefold() == (values["run"] or "").casefold()), values["run"])
        own = {column: values[column] for column in _COLUMNS}
        own |= {"species": values["species"] or study.target_species, "run": name or ""}
        run = PastRun(**own, ages=json.dumps(sorted(_shares(values, ages))), place=place_of(table, row))
        if name and name not in known:
            choice = f"use {listed(known)}" if known else "add it under [runs]"
            faults.append(f"{run.place}: run {quoted(name)} is not in the study: {choice}, or leave it blank.")
        faults += (f"{run.place}: {fault}" for fault in _faults(run))
        runs.append(run)
    refuse(faults)
    return runs


def _age_columns(table: Table) -> dict[tuple[str, str, bool], str]:
    """By source, age, and whether it is the standard error."""
    columns: dict[tuple[str, str, bool], str] = {}
    for column in table.columns:
        if match := _AGE_COLUMN.fullmatch(column):
            key = match[1] or "inriver", f"{match[2]}.{match[3]}", bool(match[4])
            if columns.setdefault(key, column) != column:
                raise Refusal(f"{table.name}: columns {columns[key]} and {column} hold the same age. Keep one.")
    return columns


def _shares(values: dict[str, Any], columns: dict[tuple[str, str, bool], str]) -> Iterator[Share]:
    for (source, age, is_se), column in columns.items():
        if not is_se and (p := values[column]):
            se, aged = values.get(columns.get((source, age, True), "")), values[f"{source}_aged"] or 0
            yield Share(source, age, p, math.sqrt(p * (1 - p) / (aged - 1)) if se is None and aged > 1 else se)


def _faults(run: PastRun) -> Iterator[str]:
    if run.catch is not None and run.catch < run.harvest:
        yield "harvest is above catch, which must include it."
    if run.harvest > run.inriver_return:
        yield "harvest is above inriver_return. Fish taken before the count go in other_harvest."
    for source in _SOURCES:
        total = math.fsum(share.proportion for share in run.shares if share.source == source)
        if total and abs(total - 1) > _SUM_TOLERANCE:
            yield f"the {source} age proportions sum to {total:.4g}. They must sum to 1, within 0.01."
