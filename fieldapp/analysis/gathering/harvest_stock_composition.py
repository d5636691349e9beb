"""The inputs of `harvest-stock-composition`, from the genotypes of harvested fish and each area's harvest."""

from collections import Counter
from collections.abc import Iterator, Mapping
from statistics import fmean

from fieldapp.analysis.gathering._area_harvests import area_of, area_strata, areas_of, by_stratum
from fieldapp.analysis.gathering._genotyped_fish import genotyped_fish, has_genetics, has_genotyped_fish
from fieldapp.analysis.gathering._run_figures import asked_for
from fieldapp.analysis.gathering._stocks import YearsSettings, days_in, fitted_years, genetics, stocks_of, stratum_of
from fieldapp.analysis.gathering.gatherer import Gatherer
from fieldapp.analysis.gathering.season import SeasonRecords, day
from fieldapp.estimators import harvest_stock_composition as tables
from forms.errors import Refusal
from forms.labs.genotypes import Fish
from forms.lookup import Stored
from forms.study.stocks import Gamma, HarvestArea, Peak
from forms.wording import listed

# Reimer's priors are for strata of this many days, and are rescaled to others.
_PRIOR_DAYS, _SPREAD, _SHIFT = 15, Gamma(shape=7.5, rate=2.4), Gamma(shape=16.5, rate=0.87)


class Settings(tables.Settings, YearsSettings):
    pass


def gather(season: SeasonRecords, settings: Settings) -> tables.Inputs:
    species, stocks, areas = settings.species_code(season.study), stocks_of(season), areas_of(season)
    if not areas:
        raise Refusal("Every area under [harvest_areas] has above_index = 0, so there is no harvest to split.")
    years = fitted_years(season, settings, candidates(season, species), lambda other: lack(season, other, species))
    fish: list[tables.Fish] = []
    harvest: list[tables.Harvest] = []
    genotypes: dict[str, Fish] = {}
    for year in years:
        sampled = sampled_fish(season.in_year(year), species, unplaced=year == season.year)
        fish += [row for row, _ in sampled]
        genotypes |= {row.fish_id: genotype for row, genotype in sampled}
        harvest += _harvest(season, year, species, [row for row, _ in sampled])
    if not fish:
        raise Refusal("No harvested fish with a genotype can be used.")
    for name, area in areas.items():
        season.note_periods(f"Strata of area {name}", area_strata(season, area))
    groups = {name: stock.timing_group or name for name, stock in stocks.items()}
    calls = genetics(season, stocks, genotypes)
    return tables.Inputs(
        stocks=[tables.Stock(stock=name, timing_group=group) for name, group in groups.items()],
        areas=[_area(season, name, area) for name, area in areas.items()],
        timing_priors=list(_timing_priors(season, areas, list(dict.fromkeys(groups.values())))),
        harvest=harvest,
        fish=fish,
        baseline=calls.baseline,
        genotypes=calls.genotypes,
    )


def candidates(season: SeasonRecords, species: str) -> list[int]:
    """The seasons up to this one, from the first that has a harvested fish's genotype."""
    years = [year for year in season.assessment.seasons() if year <= season.year]
    sampled = (y for y in years if has_genotyped_fish(SeasonRecords(season.assessment, y), species, "harvest"))
    first = next(sampled, None)
    return [year for year in years if first and year >= first]


def lack(chosen: SeasonRecords, other: SeasonRecords, species: str) -> str | None:
    """Why another season cannot be fitted with the chosen one."""

    def shape(season: SeasonRecords) -> dict[str, int]:
        return {name: len(area_strata(season, area)) for name, area in areas_of(season).items()}

    if shape(other) != shape(chosen):
        return f"Its harvest areas, or their numbers of strata, are not those of {chosen.year}."
    try:
        for name, area in areas_of(other).items():
            by_stratum(other, other.year, species, name, area)
    except Refusal as refusal:
        return str(refusal).splitlines()[0]
    return None


def sampled_fish(season: SeasonRecords, species: str, *, unplaced: bool = False) -> list[tuple[tables.Fish, Fish]]:
    """The genotyped fish that were taken above the index site, in a stratum of their area."""
    areas, index_mile = areas_of(season), season.study.netting.river_mile
    strata = {name: area_strata(season, area) for name, area in areas.items()}

    def is_above(record: Stored) -> bool:
        is_below = index_mile is not None and record["river_mile"] is not None and record["river_mile"] < index_mile
        return area_of(season, record) in areas and not is_below

    fish = []
    for one in genotyped_fish(season, species, ["harvest"], unplaced=unplaced):
        records = [one.record, *one.again]
        # A guide's kit may not say where, when the crew's record of the same fish does.
        placed = next((record for record in records if area_of(season, record)), one.record)
        if one.genotype is None:
            season.leave_out(records, "with no genotype")
        elif not (name := area_of(season, placed)):
            season.leave_out(records, "whose river mile and location are in none of the study's harvest_areas")
        elif not is_above(placed):
            season.leave_out(records, "of fish taken below the index site")
        elif not stratum_of(day(one.record), strata[name]):
            season.leave_out(records, "dated outside the strata of their area")
        else:
            fish.append((tables.Fish(fish_id=one.vial, date=day(one.record), area=name), one.genotype))
    return fish


def _harvest(top: SeasonRecords, year: int, species: str, fish: list[tables.Fish]) -> Iterator[tables.Harvest]:
    season, empty, exact = top.in_year(year), [], []
    for name, area in areas_of(season).items():
        strata = area_strata(season, area)
        sampled = Counter(stratum_of(one.date, strata) for one in fish if one.area == name)
        estimates = by_stratum(top, year, species, name, area)
        for number, (period, (taken, se)) in enumerate(zip(strata, estimates, strict=True), 1):
            empty += [f"{name} {period.name}"] * (not taken)
            exact += [f"{name} {period.name}"] * bool(taken and not se)
            harvest = taken or max(sampled[number], 1)
            yield tables.Harvest(
                year=year,
                area=name,
                stratum=number,
                start_date=period.start,
                end_date=period.end,
                harvest=harvest,
                se=se if taken and se else harvest,
            )
    if empty:
        season.notes.append(
            f"In {year} the harvest is 0 in stratum {listed(empty, 'and')}. The model takes logarithms, so it is given "
            "the fish sampled there, or 1, with a CV of 1."
        )
    if exact:
        season.notes.append(f"In {year} the harvest of stratum {listed(exact, 'and')} has no SE, so gets a CV of 1.")


def _area(season: SeasonRecords, name: str, area: HarvestArea) -> tables.Area:
    if not (strata := area_strata(season, area)):
        raise Refusal(f"Area {name} has no strata. In the study, set harvest_areas.{name}.strata.")
    scale = (_PRIOR_DAYS / fmean(map(days_in, strata))) ** 2
    spread, shift = (
        own or Gamma(shape=usual.shape, rate=usual.rate * scale)
        for own, usual in ((area.spread, _SPREAD), (area.shift, _SHIFT))
    )
    return tables.Area(
        area=name, spread_shape=spread.shape, spread_rate=spread.rate, shift_shape=shift.shape, shift_rate=shift.rate
    )


def _timing_priors(
    season: SeasonRecords, areas: Mapping[str, HarvestArea], groups: list[str]
) -> Iterator[tables.TimingPrior]:
    for name, area in areas.items():
        for group in groups:
            peak = area.timing.get(group) or Peak(mean=(len(area_strata(season, area)) + 1) / 2)
            yield tables.TimingPrior(area=name, timing_group=group, timing_mean=peak.mean, timing_sd=peak.sd)


def _has_records(season: SeasonRecords) -> bool:
    """A season with no samples of its own is estimated from the earlier ones."""
    if not has_genetics(season.assessment):
        return False
    return season.year in candidates(season, asked_for(season, tables.METHOD.name)[1])


GATHERER = Gatherer(tables.METHOD, Settings, "genotypes of harvested fish with a baseline", _has_records, gather)
