"""Shares, numbers and mean lengths by age and sex."""

import math
from collections import Counter, defaultdict

from fieldapp.estimators._statistics import ChiSquare, Estimate, goodman_product, independent_sum, pearson_test
from fieldapp.estimators.age_composition._inputs import Fish, Inputs, Settings, Stratum
from fieldapp.estimators.age_composition._samples import Sample, samples_of, size
from fieldapp.estimators.method import Method
from fieldapp.estimators.result import Figure, Result
from forms.errors import Refusal
from forms.wording import counted, listed

__all__ = ["METHOD", "Fish", "Inputs", "Settings", "Stratum", "estimate"]

_SEXES = ("F", "M")
_SMALLEST_EXPECTED_COUNT = 5

_Cell = dict[str, str]
_Tally = Counter[tuple[str | None, str | None]]


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """Age and sex composition, pooled or weighted by stratum totals (McKinley 2003, Appendices A2 and A4).

    Age shares use all aged fish. Shares by sex use the aged fish of known sex.
    """
    notes: list[str] = []
    samples = samples_of(inputs, notes)
    aged = [fish for sample in samples for fish in sample.fish]
    ages = sorted({fish.age for fish in aged if fish.age})
    sexes = [sex for sex in _SEXES if any(fish.sex == sex for fish in aged)]
    cells = [{"age": age} for age in ages] + [{"sex": sex} for sex in sexes]
    cells += [{"age": age, "sex": sex} for sex in sexes for age in ages]

    test = _pooling_test([sample.fish for sample in samples], settings)
    differ = test is not None and test.p_value < settings.alpha
    stratified = settings.pooling == "stratify" or (settings.pooling == "test" and differ)
    figures = (_stratified if stratified else _pooled)(samples, cells, notes)

    for sample in samples:
        if sample.name:
            figures += _stratum_figures(sample, cells, with_numbers=stratified)
    figures += _mean_lengths(samples)
    figures.append(Figure("sample_size", {}, size(aged)))
    figures += [Figure("sample_size", {"stratum": sample.name}, size(sample.fish)) for sample in samples if sample.name]
    unaged = size(inputs.fish) - size(aged)
    figures += [Figure("unaged", {}, unaged), Figure("stratified", {}, int(stratified))]
    figures += test.figures({"test": "pooling"}) if test else []
    for sex in sexes:
        within = _pooling_test([[fish for fish in sample.fish if fish.sex == sex] for sample in samples], settings)
        figures += within.figures({"test": "pooling", "sex": sex}) if within else []

    if unaged:
        notes.append(f"Left out {counted(unaged, 'fish', 'fish')} with no complete age.")
    if unsexed := size([fish for fish in aged if fish.sex not in _SEXES]):
        notes.append(f"Shares by sex leave out {counted(unsexed, 'aged fish', 'aged fish')} of unknown sex.")
    if unseen := [age for age in settings.test_ages or [] if age not in ages]:
        notes.append(f"No fish is of age {listed(unseen)}, which test_ages names.")
    if differ and not stratified:
        notes.append("The strata differ in age composition, but were pooled as the setting asks.")
    if len(samples) > 1 and test is None and settings.pooling == "test":
        notes.append("There are too few fish to test whether the strata differ, so they were pooled.")
    return Result(figures, notes)


def _tally(fish: list[Fish]) -> _Tally:
    tally: _Tally = Counter()
    for one in fish:
        tally[one.age, one.sex] += one.count
    return tally


def _share(tally: _Tally, cell: _Cell) -> Estimate | None:
    """A cell's share of one sample, or None if fewer than two fish could have been in the cell."""
    eligible = {(age, sex): count for (age, sex), count in tally.items() if "sex" not in cell or sex in _SEXES}
    n = sum(eligible.values())
    if n < 2:
        return None
    p = sum(count for (age, sex), count in eligible.items() if cell.items() <= {("age", age), ("sex", sex)}) / n
    return Estimate(p, p * (1 - p) / (n - 1))


def _pooled(samples: list[Sample], cells: list[_Cell], notes: list[str]) -> list[Figure]:
    tally = _tally([fish for sample in samples for fish in sample.fish])
    totals = [sample.total for sample in samples if sample.total]
    total = independent_sum(totals) if totals else None
    figures = [_figure("number", {}, total)] if total else []
    shares = [(cell, share) for cell in cells if (share := _share(tally, cell))]
    for cell, share in shares:
        figures.append(_figure("proportion", cell, share))
        if total:
            figures.append(_figure("number", cell, goodman_product(total, share)))
    if len(shares) < len(cells):
        notes.append("Fewer than two aged fish are of known sex, so there are no shares by sex.")
    return figures


def _stratified(samples: list[Sample], cells: list[_Cell], notes: list[str]) -> list[Figure]:
    totals = [sample.total for sample in samples if sample.total]
    if not totals and len(samples) == 1:
        return _pooled(samples, cells, notes)
    if not totals:
        notes.append(
            "The strata have no totals to weight them by, so there are stratum proportions but none overall. "
            'Setting pooling = "pool" gives the shares of the sample, which may not be those of the run.'
        )
        return []
    if thin := [sample.name for sample in samples if size(sample.fish) < 2]:
        raise Refusal(
            f"Stratum {listed(thin, 'and')} has fewer than two aged fish, so its total cannot be split by age. "
            'Merge it with a neighbour, or set pooling = "pool".'
        )
    total = independent_sum(totals)
    if total.value == 0:
        raise Refusal("Every stratum's total is 0, so there is nothing to weight the strata by.")
    tallies = [_tally(sample.fish) for sample in samples]
    if unsexed := [
        sample.name for sample, tally in zip(samples, tallies, strict=True) if not _share(tally, {"sex": "F"})
    ]:
        notes.append(
            f"Stratum {listed(unsexed, 'and')} has fewer than two aged fish of known sex, "
            "so there are no overall figures by sex."
        )

    figures = [_figure("number", {}, total)]
    for cell in cells:
        shares = [share for tally in tallies if (share := _share(tally, cell))]
        if len(shares) < len(samples):
            continue
        strata = list(zip(totals, shares, strict=True))
        number = independent_sum([goodman_product(total_t, p_t) for total_t, p_t in strata])
        p = number.value / total.value
        spread = sum(
            total_t.value**2 * p_t.variance + (p_t.value - p) ** 2 * total_t.variance for total_t, p_t in strata
        )
        figures += [_figure("proportion", cell, Estimate(p, spread / total.value**2)), _figure("number", cell, number)]
    return figures


def _stratum_figures(sample: Sample, cells: list[_Cell], *, with_numbers: bool) -> list[Figure]:
    tally = _tally(sample.fish)
    figures = []
    for cell in cells:
        if share := _share(tally, cell):
            group = cell | {"stratum": sample.name}
            figures.append(_figure("proportion", group, share))
            if with_numbers and sample.total:
                figures.append(_figure("number", group, goodman_product(sample.total, share)))
    return figures


def _pooling_test(strata: list[list[Fish]], settings: Settings) -> ChiSquare | None:
    """Pearson's test of strata by age, on the ages named or else those common enough in every stratum."""
    rows = []
    for fish in strata:
        by_age: Counter[str] = Counter()
        for one in fish:
            by_age[one.age or ""] += one.count
        if by_age.total():
            rows.append(by_age)
    overall = sum(rows, Counter[str]())
    ages = set(settings.test_ages or ()) or {
        age
        for age, n_age in overall.items()
        if all(row.total() * n_age >= _SMALLEST_EXPECTED_COUNT * overall.total() for row in rows)
    }
    return pearson_test([[row[age] for age in sorted(ages)] for row in rows])


def _mean_lengths(samples: list[Sample]) -> list[Figure]:
    """Plain means of the measured fish, never weighted by stratum."""
    measured: defaultdict[tuple[str, str, str], list[tuple[float, int]]] = defaultdict(list)
    for sample in samples:
        for fish in sample.fish:
            if fish.age and fish.length_mm and fish.count:
                for stratum in {"", sample.name}:
                    for sex in {"", fish.sex} & {"", *_SEXES}:
                        measured[stratum, sex or "", fish.age].append((fish.length_mm, fish.count))
    figures = []
    for (stratum, sex, age), lengths in sorted(measured.items()):
        group = {key: value for key, value in {"age": age, "sex": sex, "stratum": stratum}.items() if value}
        n = sum(count for _, count in lengths)
        mean = math.fsum(length * count for length, count in lengths) / n
        squares = math.fsum(count * (length - mean) ** 2 for length, count in lengths)
        se = math.sqrt(squares / (n - 1) / n) if n > 1 else None
        figures.append(Figure("mean_length", group, mean, se, detail=bool(stratum)))
        figures.append(Figure("length_sample_size", group, n, detail=bool(stratum)))
    return figures


def _figure(quantity: str, group: _Cell, estimated: Estimate) -> Figure:
    return Figure(quantity, group, estimated.value, estimated.se)


METHOD = Method(
    "age-composition", "Shares, numbers and mean lengths by age and sex", Inputs, Settings, estimate, "McKinley 2003"
)
