"""The share of a return that carries a coded wire tag, and whether it is alike through time and between sources."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from fieldapp.estimators._nested_counts import require_nested
from fieldapp.estimators._statistics import ALPHA, Z_95, pearson_test
from fieldapp.estimators.method import InputRow, InputTables, Label, Method, MethodSettings, NoBlanks, Tally
from fieldapp.estimators.result import Figure, Result
from forms.errors import Refusal
from forms.wording import counted, listed, quoted

__all__ = ["METHOD", "Inputs", "Sample", "Settings", "estimate"]

_FEW_TAGGED = 30
_FEW_EXPECTED = 5


class Sample(InputRow):
    """Adults looked at for an adipose clip: a day's, or one fish. Rows add up, and a blank count is 0."""

    date: dt.date | None = Field(default=None, description="Needed unless there is a period column")
    source: Label = Field(description="Where the fish were seen, such as sport or weir")
    examined: Tally | None = Field(description="Fish looked at, the clipped ones included")
    clipped: Tally | None = Field(description="Examined fish with no adipose fin")
    checked: Tally | None = Field(default=None, description="Clipped fish that were dissected or wanded")
    tagged: Tally | None = Field(default=None, description="Checked fish with a tag of this stock")
    period: Annotated[Label | None, NoBlanks] = Field(default=None, description="Replaces the periods from dates")

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.date is None and self.period is None:
            raise ValueError("has no date")
        require_nested({name: getattr(self, name) for name in ("examined", "clipped", "checked", "tagged")})
        return self


class Inputs(InputTables):
    samples: list[Sample]


class Settings(MethodSettings):
    period_start: dt.date | None = Field(
        default=None, description="The first day of a period; by default the earliest date"
    )
    period_days: int = Field(default=7, ge=1, description="The length of a period")
    pool_sources: list[Label] | None = Field(
        default=None, description="The sources behind the overall estimate; by default all"
    )
    min_examined: int = Field(
        default=1, ge=0, description="A period with fewer fish is left out of its source's constancy test"
    )


class _Cell(NamedTuple):
    """One source in one period, or a sum of such cells."""

    examined: int
    clipped: int
    tagged: float
    checking_variance: float
    """What is added to the variance of `tagged` by checking only some clipped fish."""


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """The clipped and tagged fractions, overall and by source and period, with 1/theta and the chi-square tests.

    The square of the standard error of `inverse_theta` is the `inverse_theta_variance` of `cwt-contribution`.
    """
    notes: list[str] = []
    pooled = _pooled_sources(inputs.samples, settings)
    cells = {source: _cells(source, rows, notes) for source, rows in _counts(inputs.samples, settings).items()}
    totals = {source: _sum(list(periods.values())) for source, periods in cells.items()}
    pool = [total for source, total in totals.items() if source in pooled]
    overall = _sum(pool)
    if not overall.tagged:
        raise Refusal(
            f"There are no tagged fish among the {overall.examined:,} examined in the pooled sources "
            f"({listed(pooled, 'and')}), so theta would be 0. Examine more fish, or add a source to pool_sources."
        )
    if overall.tagged < _FEW_TAGGED:
        notes.append(
            f"The pooled sources have only {overall.tagged:.3g} tagged fish. With fewer than {_FEW_TAGGED}, the "
            "variance of 1/theta is too low."
        )
    if apart := [source for source in totals if source not in pooled]:
        notes.append(f"The overall estimate leaves out {listed(apart, 'and')}, as pool_sources asks.")

    clipped, theta = _fractions({}, overall)
    figures = [clipped, theta, _inverse(theta)]
    for source, periods in cells.items():
        figures += _fractions({"source": source}, totals[source])
        for period, cell in periods.items():
            figures += _fractions({"source": source, "period": period}, cell)
    for source, periods in cells.items():
        tested = [cell for cell in periods.values() if cell.examined >= settings.min_examined]
        if small := len(periods) - len(tested):
            notes.append(f"The constancy test of {source} leaves out {counted(small, 'period')} below min_examined.")
        failure = f"The marked share of {source} changed between periods" if source in pooled else ""
        figures += _tests({"test": "constancy", "source": source}, tested, failure, notes)
    figures += _tests({"test": "pooling"}, pool, "The pooled sources differ in their marked share", notes)
    return Result(figures, notes)


def _pooled_sources(samples: list[Sample], settings: Settings) -> list[str]:
    sources = list(dict.fromkeys(sample.source for sample in samples))
    if not sources:
        raise Refusal("The samples table has no rows, and so no tagged fish.")
    if settings.pool_sources is None:
        return sources
    unknown = [quoted(source) for source in settings.pool_sources if source not in sources]
    if unknown or not settings.pool_sources:
        fault = f"names the unknown source {listed(unknown, 'and')}" if unknown else "is empty"
        raise Refusal(f"Setting pool_sources {fault}. The samples have {listed(map(quoted, sources), 'and')}.")
    return [source for source in sources if source in settings.pool_sources]


def _counts(samples: list[Sample], settings: Settings) -> dict[str, dict[str, list[int]]]:
    """Examined, clipped, checked and tagged fish by source and period, with the periods in order of date."""
    if len({sample.period is None for sample in samples}) > 1:
        raise Refusal("In the samples table, period is blank in some rows. Fill every row, or none.")
    start = settings.period_start or min((s.date for s in samples if s.date), default=dt.date.min)
    counts: defaultdict[str, dict[str, list[int]]] = defaultdict(dict)
    for sample in sorted(samples, key=lambda sample: (sample.source, sample.date or start)):
        if sample.examined:
            date = sample.date or start
            period = sample.period or str(date - dt.timedelta((date - start).days % settings.period_days))
            cell = counts[sample.source].setdefault(period, [0, 0, 0, 0])
            for index, fish in enumerate((sample.examined, sample.clipped, sample.checked, sample.tagged)):
                cell[index] += fish or 0
    return counts


def _cells(source: str, periods: dict[str, list[int]], notes: list[str]) -> dict[str, _Cell]:
    _, _, all_checked, all_tagged = map(sum, zip(*periods.values(), strict=True))
    rate = all_tagged / all_checked if all_checked else 1.0
    if not all_checked:
        notes.append(f"No clipped fish of {source} was checked for a tag, so every one is taken to be tagged.")
    elif unchecked := [period for period, (_, clipped, checked, _) in periods.items() if clipped and not checked]:
        notes.append(
            f"No clipped fish of {source} was checked in period {listed(unchecked, 'and')}, so the source's overall "
            f"share with a tag, {rate:.1%}, was used."
        )
    cells = {}
    for period, (examined, clipped, checked, tagged) in periods.items():
        if checked:
            fish, spread = clipped * tagged / checked, clipped * (clipped - checked) / checked
        else:
            fish, spread = clipped * rate, clipped + clipped**2 / max(all_checked, 1)
        cells[period] = _Cell(examined, clipped, fish, rate * (1 - rate) * spread)
    return cells


def _sum(cells: Sequence[_Cell]) -> _Cell:
    return _Cell(
        sum(cell.examined for cell in cells),
        sum(cell.clipped for cell in cells),
        math.fsum(cell.tagged for cell in cells),
        math.fsum(cell.checking_variance for cell in cells),
    )


def _fractions(group: dict[str, str], cell: _Cell) -> list[Figure]:
    return [
        _fraction("clipped_fraction", group, cell.clipped, cell.examined, 0),
        _fraction("theta", group, cell.tagged, cell.examined, cell.checking_variance),
    ]


def _fraction(quantity: str, group: dict[str, str], fish: float, examined: int, added_variance: float) -> Figure:
    """With Wilson's limits, in a form that holds when the effective sample size is 0."""
    p = fish / examined
    variance = p * (1 - p) / max(examined - 1, 1) + added_variance / examined**2
    size = p * (1 - p) / variance if variance else examined
    centre = (size * p + Z_95**2 / 2) / (size + Z_95**2)
    reach = Z_95 * math.sqrt(size * p * (1 - p) + Z_95**2 / 4) / (size + Z_95**2)
    lower, upper = min(max(centre - reach, 0.0), p), max(min(centre + reach, 1.0), p)
    return Figure(quantity, group, p, math.sqrt(variance), lower, upper)


def _inverse(theta: Figure) -> Figure:
    se, lower, upper = theta.se or 0, theta.lower or 0, theta.upper or 0
    return Figure("inverse_theta", {}, 1 / theta.estimate, se / theta.estimate**2, 1 / upper, 1 / lower)


def _tests(group: dict[str, str], rows: Sequence[_Cell], failure: str, notes: list[str]) -> list[Figure]:
    """The test of clips and that of tags. `failure` opens the warning, if a failure matters to the estimate."""
    figures, sparse, failed = [], [], []
    examined = [row.examined for row in rows]
    for mark, marked in (("clip", [float(row.clipped) for row in rows]), ("tag", [row.tagged for row in rows])):
        if not (test := pearson_test([(some, total - some) for some, total in zip(marked, examined, strict=True)])):
            continue
        figures += test.figures(group | {"mark": mark})
        share = sum(marked) / sum(examined)
        if min(examined) * min(share, 1 - share) < _FEW_EXPECTED:
            sparse.append(f"{mark}s")
        if test.p_value < ALPHA:
            failed.append(f"{mark}s, P {'< 0.001' if test.p_value < 0.001 else f'= {test.p_value:.3f}'}")
    if sparse:
        name = f"{group['test']} test" + (f" of {group['source']}" if "source" in group else "")
        notes.append(
            f"The {name} ({listed(sparse, 'and')}) has an expected count below {_FEW_EXPECTED}, so P is rough."
        )
    if failed and failure:
        notes.append(f"{failure}, and the {group['test']} test fails ({'; '.join(failed)}). Reconsider pool_sources.")
    return figures


METHOD = Method(
    "tagged-fraction", "The share of a return with a coded wire tag", Inputs, Settings, estimate, "Carlon 2000"
)
