"""What the two stock models share: the stocks, their allele counts, the strata and the years that are fitted."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from pydantic import Field

from fieldapp.analysis.gathering._genotyped_fish import whole_baseline
from fieldapp.analysis.gathering.gatherer import StoreSettings
from fieldapp.analysis.gathering.season import SeasonRecords
from fieldapp.estimators._bayes.genetics import Baseline, Genotype
from forms.errors import Refusal
from forms.labs.genotypes import Call, Fish
from forms.study.periods import DatedPeriod, Strata
from forms.study.stocks import Stock
from forms.tables import column_key
from forms.wording import counted, listed

SSART = "ssart"
_FORTNIGHT = 14
# More calls than this with an allele that the baseline lacks suggest two codings, and not a few misreadings.
_MOST_ODD_CALLS = 0.05


class YearsSettings(StoreSettings):
    years: list[int] | None = Field(
        None, description="The seasons to fit together. By default, all that have the data."
    )


class Genetics(NamedTuple):
    baseline: list[Baseline]
    genotypes: list[Genotype]


def fitted_years(
    season: SeasonRecords,
    settings: YearsSettings,
    candidates: Sequence[int],
    lack: Callable[[SeasonRecords], str | None],
) -> list[int]:
    """`lack` says why a season cannot be fitted. It looks at a spare copy, so that its records enter no account."""
    if late := [str(year) for year in settings.years or () if not 1900 <= year <= season.year]:
        raise Refusal(f"Setting years: {listed(late, 'and')} is not a season up to {season.year}.")
    if settings.years and season.year not in settings.years:
        raise Refusal(f"Setting years: it must include {season.year}. To end sooner, choose that year as the season.")
    years = []
    for year in sorted({*(settings.years or (year for year in candidates if year < season.year)), season.year}):
        if not (cause := lack(SeasonRecords(season.assessment, year))):
            years.append(year)
        elif settings.years or year == season.year:
            raise Refusal(f"{year} cannot be fitted. {cause}")
        else:
            season.notes.append(f"Left out {year}. {cause}")
    if len(years) > 1:
        season.notes.append(f"{listed(map(str, years), 'and', most=len(years))} are fitted together.")
        season.advice.append("The setting years chooses the seasons that are fitted.")
    return years


def model_strata(season: SeasonRecords) -> list[DatedPeriod]:
    """The study's [strata.ssart], or else fortnights of its season. Blocks stop at the season's end."""
    span, named = season.study.season, season.study.strata.get(SSART)
    periods = season.periods(SSART) or Strata(days=_FORTNIGHT).dated(span, season.year)
    last = span.date_in(season.year, span.end)
    if named and named.periods:
        return periods
    if len(periods) > 1 and 2 * days_in(periods[-1]._replace(end=last)) < days_in(periods[0]):
        periods = periods[:-1]
    return [*periods[:-1], *(period._replace(end=last) for period in periods[-1:])]


def days_in(period: DatedPeriod) -> int:
    return (period.end - period.start).days + 1


def stratum_of(date: dt.date, periods: Sequence[DatedPeriod]) -> int | None:
    """Counting from 1."""
    return next((number for number, p in enumerate(periods, 1) if p.start <= date <= p.end), None)


def run_of(season: SeasonRecords, period: DatedPeriod) -> str | None:
    """The period's own run, or else the study's run that holds its middle day."""
    middle = period.start + (period.end - period.start) / 2
    return period.run or next((name for name, run in season.study.runs.items() if run.holds(middle)), None)


def stocks_of(season: SeasonRecords) -> dict[str, Stock]:
    if stocks := season.study.stocks:
        if len(stocks) < 2:
            raise Refusal("The study has only one table under [stocks], and a mixture needs two or more.")
        return stocks
    groups = {column_key(_group(fish)): _group(fish) for fish in whole_baseline(season.assessment).fish}
    if len(groups) < 2:
        raise Refusal("The baseline has only one reporting group, and a mixture needs two or more.")
    season.notes.append("The study has no [stocks], so each reporting group of the baseline is a stock.")
    return {name: Stock() for name in groups.values()}


def genetics(season: SeasonRecords, stocks: Mapping[str, Stock], sampled: Mapping[str, Fish]) -> Genetics:
    """Copies of one allele at each locus that the models can use. `sampled` is by `fish_id`."""
    members = _members(season, stocks)
    references = {stock: _calls_by_locus(fish) for stock, fish in members.items()}
    mixture = _calls_by_locus(list(sampled.values()))
    spellings = defaultdict(list)
    for locus in dict.fromkeys(locus for calls in (*references.values(), mixture) for locus in calls):
        spellings[column_key(locus)].append(locus)

    pairs: dict[str, list[str]] = {}
    faults: defaultdict[str, list[str]] = defaultdict(list)
    for key, names in spellings.items():
        of_stocks = [_pooled(calls, names) for calls in references.values()]
        is_ambiguous = any(sum(name in calls for name in names) > 1 for calls in (*references.values(), mixture))
        if fault := "whose name is too like another's" if is_ambiguous else _fault(of_stocks, _pooled(mixture, names)):
            faults[fault] += names
        else:
            pairs[key] = sorted({allele for calls in of_stocks for call in calls for allele in call})
    lines = [
        f"Left out {counted(len(loci), 'locus', 'loci')} {fault}: {listed(loci, 'and', most=30)}."
        for fault, loci in faults.items()
    ]
    if not pairs:
        raise Refusal(" ".join(["No locus can be used.", *lines]))
    season.notes += [f"The model uses {counted(len(pairs), 'locus', 'loci')}.", *lines]

    baseline = [
        Baseline(
            stock=stock,
            locus=spellings[key][0],
            allele_count=sum(call.count(pair[0]) * n for call, n in _pooled(calls, spellings[key]).items()),
            alleles_scored=2 * _pooled(calls, spellings[key]).total(),
        )
        for stock, calls in references.items()
        for key, pair in pairs.items()
    ]
    used = {name: (spellings[key][0], pair) for key, pair in pairs.items() for name in spellings[key]}
    return Genetics(baseline, _copies(season, sampled, used))


def _copies(
    season: SeasonRecords, sampled: Mapping[str, Fish], used: Mapping[str, tuple[str, list[str]]]
) -> list[Genotype]:
    genotypes, odd = [], 0
    for fish_id, fish in sampled.items():
        own = [(*used[name], call) for name, call in fish.calls.items() if name in used]
        calls = {locus: call.count(pair[0]) for locus, pair, call in own if _is_of(call, pair)}
        odd += len(own) - len(calls)
        if calls:
            genotypes.append(Genotype(fish_id=fish_id, calls=calls))
    if odd:
        season.notes.append(f"Left out {counted(odd, 'call')} with an allele that the baseline lacks.")
    return genotypes


def _group(fish: Fish) -> str:
    """Genepop has no reporting groups."""
    return fish.repunit or fish.collection


def _members(season: SeasonRecords, stocks: Mapping[str, Stock]) -> dict[str, list[Fish]]:
    owners = {column_key(group): name for name, stock in stocks.items() for group in (name, *stock.reporting_groups)}
    everyone = whole_baseline(season.assessment).fish
    members: dict[str, list[Fish]] = {name: [] for name in stocks}
    others = Counter[str]()
    for fish in everyone:
        # A collection that the study names is taken out of its reporting group.
        names = (fish.collection, fish.repunit) if season.study.stocks else (_group(fish),)
        if owner := next((owners[key] for key in map(column_key, names) if key in owners), None):
            members[owner].append(fish)
        else:
            others[_group(fish)] += 1
    if empty := [name for name, fish in members.items() if not fish]:
        keys = listed((f"stocks.{name}.reporting_groups" for name in empty), "and")
        raise Refusal(
            f"The baseline has no fish of {listed(empty, 'and')}. In the study, correct {keys}. "
            f"The baseline's groups are {listed(dict.fromkeys(map(_group, everyone)), 'and', most=30)}."
        )
    if others:
        season.notes.append(
            f"Left out {others.total():,} baseline fish of {listed(others, 'and')}, which no stock of the study has "
            "among its reporting_groups. Any such fish in the samples count towards the stocks most like them."
        )
    present = {column_key(name) for name in {name for fish in everyone for name in (fish.collection, fish.repunit)}}
    for name, stock in stocks.items():
        absent = [group for group in stock.reporting_groups if column_key(group) not in present]
        if absent and column_key(name) not in present:
            season.notes.append(f"The baseline lacks {listed(absent, 'and')}, of stocks.{name}.reporting_groups.")
    season.use_loaded(len(everyone) - others.total(), "baseline genotype")
    return members


def _calls_by_locus(fish: list[Fish]) -> dict[str, Counter[Call]]:
    calls: defaultdict[str, Counter[Call]] = defaultdict(Counter)
    for (locus, call), number in Counter(pair for one in fish for pair in one.calls.items()).items():
        calls[locus][call] = number
    return dict(calls)


def _pooled(calls: Mapping[str, Counter[Call]], names: list[str]) -> Counter[Call]:
    return sum((calls[name] for name in names if name in calls), Counter())


def _is_of(call: Call, pair: Sequence[str]) -> bool:
    return len(call) == 2 and call[0] in pair and call[1] in pair


def _fault(of_stocks: list[Counter[Call]], sampled: Counter[Call]) -> str | None:
    calls = [call for own in of_stocks for call in own]
    alleles = list({allele for call in calls for allele in call})
    odd = sum(number for call, number in sampled.items() if not _is_of(call, alleles))
    faults = {
        "not in the baseline": not calls,
        "not called in any sampled fish": not sampled,
        "with one allele a fish": any(len(call) < 2 for call in (*calls, *sampled)),
        "with more than two alleles": len(alleles) > 2,
        "with no variation in the baseline": len(alleles) < 2,
        "not called in every stock's baseline": not all(of_stocks),
        "whose alleles in the samples are not the baseline's": odd > max(1, _MOST_ODD_CALLS * sampled.total()),
    }
    return next((fault for fault, is_there in faults.items() if is_there), None)
