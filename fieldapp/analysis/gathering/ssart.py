"""The inputs of `ssart`, from the netting, the genotypes, the radio tags, the weirs and the harvest."""

from collections import Counter
from collections.abc import Iterator, Mapping

from pydantic import Field

from fieldapp.analysis.gathering import harvest_stock_composition as harvest_model
from fieldapp.analysis.gathering._area_harvests import areas_of, whole_harvest
from fieldapp.analysis.gathering._genotyped_fish import genotyped_fish, has_genetics, has_genotyped_fish
from fieldapp.analysis.gathering._passage import catch_rates, site_of, sonar_counts, weir_counts
from fieldapp.analysis.gathering._run_figures import asked_for
from fieldapp.analysis.gathering._stock_tags import TaggedFish
from fieldapp.analysis.gathering._stocks import (
    SSART,
    YearsSettings,
    fitted_years,
    genetics,
    model_strata,
    run_of,
    stocks_of,
    stratum_of,
)
from fieldapp.analysis.gathering.gatherer import Gatherer
from fieldapp.analysis.gathering.season import SeasonRecords, day
from fieldapp.estimators import ssart as tables
from fieldapp.estimators.ssart._data import prepared
from forms.errors import Refusal
from forms.labs.genotypes import Fish
from forms.lookup import Stored
from forms.study.stocks import Gamma, Stock
from forms.wording import counted, listed

_FATES, _HARVEST_MODEL = "telemetry-fates", "harvest-stock-composition"
_VAGUE = Gamma(shape=0.1, rate=0.1)
_ONE_RUN = "all"
_WITHOUT = "so only the weirs and the groups say how hard each stock is fished"


class Settings(tables.Settings, YearsSettings):
    radio_tags: bool = Field(True, description="Whether to use the fates of radio-tagged fish")
    harvest_composition: bool = Field(True, description="Whether to fit the harvest's stock composition first")
    short_counts: bool = Field(False, description="Whether to use a weir count that starts or ends with fish passing")


def gather(season: SeasonRecords, settings: Settings) -> tables.Inputs:
    species, stocks = settings.species_code(season.study), stocks_of(season)
    if not any(stock.weir for stock in stocks.values()):
        raise Refusal(
            "No stock has a weir, so nothing sets the scale of the run. Give one under [stocks] in the study."
        )
    netted = [y for y in season.assessment.seasons() if SeasonRecords(season.assessment, y).look("gillnet_drift")]
    years = fitted_years(season, settings, netted, lambda other: _lack(season, other, species))
    seasons = [season.in_year(year) for year in years]
    if SSART not in season.study.strata:
        season.notes.append(f"The study has no [strata.{SSART}], so the strata are fortnights of its season.")
    season.note_periods("Strata", model_strata(season))

    tagged = _tagged(season, years, species, stocks) if settings.radio_tags else {}
    travel = sum((fish.travel() for fish in tagged.values()), Counter[tuple[int, int]]())
    cpue = [row for own in seasons for row in catch_rates(own, species)]
    sampled = [
        pair
        for own in seasons
        for pair in _netted(own, species, tagged.get(own.year), is_timed=bool(travel), unplaced=own is season)
    ]
    calls = genetics(season, stocks, {fish.fish_id: genotype for fish, genotype in sampled if genotype})
    weirs, weir_tags = _weirs(season, years, species, stocks, tagged, settings.short_counts)
    has_upriver = any(fish.site == "upriver" for fish, _ in sampled)
    pairs = [tables.Travel(upriver_stratum=u, index_stratum=t, fish=n) for (u, t), n in sorted(travel.items())]
    inputs = tables.Inputs(
        stocks=list(_stock_rows(stocks, len(model_strata(season)))),
        strata=[row for own in seasons for row in _strata(own)],
        baseline=calls.baseline,
        fish=[fish for fish, _ in sampled],
        genotypes=calls.genotypes,
        cpue=cpue,
        weirs=weirs,
        weir_tags=weir_tags or None,
        harvest=[_harvest(season, year, species) for year in years],
        travel=pairs if has_upriver else None,
        sonar=[row for own in seasons for row in sonar_counts(own, species)] or None,
    )
    # Whatever SSART would refuse is refused now, and not after the harvest model has been sampled.
    prepared(inputs)
    return inputs.model_copy(update={"harvest_composition": _composition(season, years, species, settings)})


def _lack(chosen: SeasonRecords, other: SeasonRecords, species: str) -> str | None:
    if len(model_strata(other)) != len(model_strata(chosen)):
        return f"Its [strata.{SSART}] has another number of periods than that of {chosen.year}."
    if not has_genotyped_fish(other, species, "netting"):
        return "None of its netted fish has a genotype."
    if not catch_rates(other, species):
        return " ".join(["None of its strata has a catch rate at the index site.", *other.omissions()])
    try:
        whole_harvest(other, other.year, species)
    except Refusal as refusal:
        return str(refusal).splitlines()[0]
    return None


def _stock_rows(stocks: Mapping[str, Stock], strata: int) -> Iterator[tables.Stock]:
    """One stock may give the prior of its whole group."""
    peaks = {s.timing_group or name: s.timing_mean for name, s in stocks.items() if s.timing_mean is not None}
    spreads = {stock.spread_group: stock.spread for stock in stocks.values() if stock.spread}
    for name, stock in stocks.items():
        spread = spreads.get(stock.spread_group, _VAGUE)
        yield tables.Stock(
            stock=name,
            timing_group=stock.timing_group or name,
            timing_mean=peaks.get(stock.timing_group or name, (strata + 1) / 2),
            spread_group=stock.spread_group,
            spread_shape=spread.shape,
            spread_rate=spread.rate,
            harvest_group=stock.harvest_group or name,
        )


def _strata(season: SeasonRecords) -> Iterator[tables.Stratum]:
    for number, period in enumerate(model_strata(season), 1):
        run = run_of(season, period) or ("other" if season.study.runs else _ONE_RUN)
        yield tables.Stratum(year=season.year, stratum=number, start_date=period.start, end_date=period.end, run=run)


def _tagged(top: SeasonRecords, years: list[int], species: str, stocks: Mapping[str, Stock]) -> dict[int, TaggedFish]:
    tagged = {}
    for year in (year for year in years if top.assessment.has_records(_FATES, year)):
        season = top.in_year(year)
        # The tags of another species give these fish no fates.
        if any(fish["radio_frequency"] and fish["species"] == species for fish in season.look("gillnet_catch")):
            try:
                fates = top.estimate(_FATES, year, species=species)
            except Refusal as refusal:
                raise Refusal(f"{refusal}\nSetting radio_tags=false fits the model without the tags.") from None
            tagged[year] = TaggedFish(season, species, stocks, fates)
    return tagged


def _netted(
    season: SeasonRecords, species: str, tagged: TaggedFish | None, *, is_timed: bool, unplaced: bool
) -> list[tuple[tables.Fish, Fish | None]]:
    """The fish that have a genotype, a known stock or both, each at its first capture."""
    strata = model_strata(season)
    known = {tagged.records[name].id: (name, stock) for name, stock in tagged.stock.items()} if tagged else {}
    found: list[tuple[Stored, str, Fish | None, str | None]] = []
    for one in genotyped_fish(season, species, ["netting"], unplaced=unplaced):
        fates = [known.pop(record.id) for record in (one.record, *one.again) if record.id in known]
        name, stock = fates[-1] if fates else (one.vial, None)
        if one.genotype or stock:
            found.append((one.record, one.vial if one.genotype else name, one.genotype, stock))
    for record in tagged.records.values() if tagged else ():
        if record.id in known and (season.is_approved(record) or not season.approved_only):
            found.append((record, known[record.id][0], None, known[record.id][1]))

    fish, untimed = [], 0
    for record, name, genotype, stock in sorted(found, key=lambda one: day(one[0])):
        site = site_of(season, season.parent_of(record))
        # The catch rate's account has those at no site or in no stratum.
        if site == "upriver" and not is_timed:
            season.leave_out([record], "from the upriver site")
            untimed += 1
        elif site and stratum_of(day(record), strata):
            place = "upriver" if site == "upriver" else "index"
            fish.append((tables.Fish(fish_id=name, date=day(record), site=place, known_stock=stock), genotype))
    if untimed:
        season.notes.append(
            f"No radio-tagged fish was timed at both netting sites, so nothing says when the {untimed:,} upriver fish "
            f"of {season.year} entered the river. The study's netting.upriver_station names the receiver there."
        )
    return fish


def _weirs(
    top: SeasonRecords,
    years: list[int],
    species: str,
    stocks: Mapping[str, Stock],
    tagged: Mapping[int, TaggedFish],
    short_too: bool,
) -> tuple[list[tables.Weir], list[tables.WeirTags]]:
    noted = {year: len(top.in_year(year).notes) for year in years}
    counts = [row for year in years for row in weir_counts(top.in_year(year), species, list(stocks), short_too)]
    partial = {row.stock for row in counts if row.coverage == "partial"}
    tags = []
    for year, fish in tagged.items():
        weirs = {name: stock.weir for name, stock in top.in_year(year).study.stocks.items() if name in partial}
        tags += list(fish.at_weirs({name: weir for name, weir in weirs.items() if weir and weir.coverage == "partial"}))
    if untagged := sorted(partial.difference(row.stock for row in tags)):
        top.notes.append(
            f"Left out the partial weir of {listed(untagged, 'and')}: no radio tag shows what share it counts."
        )
        counts = [row for row in counts if row.coverage == "full" or row.stock not in untagged]
    if not counts:
        top.advice += [note for year in years for note in top.in_year(year).notes[noted[year] :]]
        sites = listed(stock.weir.site for stock in stocks.values() if stock.weir)
        raise Refusal(f"There is no usable weir count at {sites}, so nothing sets the scale of the run.")
    return counts, tags


def _harvest(top: SeasonRecords, year: int, species: str) -> tables.Harvest:
    fish, se = whole_harvest(top, year, species)
    if not fish:
        top.notes.append(f"The harvest of {year} is 0. The model takes its logarithm, so it is given 1 fish.")
    elif not se:
        top.notes.append(f"The harvest of {year} has no SE, so it is given a CV of 1.")
    return tables.Harvest(year=year, harvest=fish or 1, se=se if fish and se else fish or 1)


def _composition(
    season: SeasonRecords, years: list[int], species: str, settings: Settings
) -> list[tables.HarvestComposition] | None:
    if not settings.harvest_composition:
        season.notes.append(f"The harvest's composition is not used, as the setting asks, {_WITHOUT}.")
        return None
    spare = {year: SeasonRecords(season.assessment, year) for year in years}
    offered = harvest_model.candidates(season, species) if areas_of(season) else []
    causes = {year: harvest_model.lack(season, spare[year], species) for year in years if year in offered}
    season.notes += [f"The harvest of {year} is not split by stock. {cause}" for year, cause in causes.items() if cause]
    usable = [year for year, cause in causes.items() if not cause]
    if not any(harvest_model.sampled_fish(spare[year], species) for year in usable):
        season.notes.append(f"There is no harvest_composition: no harvested fish has a usable genotype, {_WITHOUT}.")
        season.notes += [note for year in usable for note in spare[year].omissions()]
        return None

    asked = settings.model_dump(include={"seed", "chains", "draws"}, exclude_none=True)
    # Without a list of years it is the run that a report shows, and so is sampled only once.
    is_usual = usable == offered and not harvest_model.GATHERER.settings_in(season.study, {}).years
    try:
        run = season.estimate(
            _HARVEST_MODEL, usable[-1], species=species, **asked, **({} if is_usual else {"years": usable})
        )
    except Refusal as refusal:
        raise Refusal(f"{refusal}\nSetting harvest_composition=false fits SSART without it.") from None
    sizes = {figure.group["year"]: figure.estimate for figure in run.result.by("effective_sample_size", "year")}
    season.notes.append(
        f"{_HARVEST_MODEL} splits the harvest of {counted(len(sizes), 'year')}, from {len(run.inputs.fish):,} fish."
    )
    return [
        tables.HarvestComposition(
            year=int(share.group["year"]),
            stock=share.group["stock"],
            effective_count=share.estimate * sizes[share.group["year"]],
        )
        for share in run.result.by("stock_composition", "year", "stock")
    ]


def _has_records(season: SeasonRecords) -> bool:
    return has_genetics(season.assessment) and has_genotyped_fish(season, asked_for(season, SSART)[1], "netting")


GATHERER = Gatherer(tables.METHOD, Settings, "genotypes of netted fish with a baseline", _has_records, gather)
