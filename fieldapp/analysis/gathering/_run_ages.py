"""The ages of a run's inriver return and harvest, from its sampled fish or from published figures."""

import datetime as dt
import math
from typing import Literal

from fieldapp.analysis.gathering import age_composition
from fieldapp.analysis.gathering._counters import Station
from fieldapp.analysis.gathering._runs import DatedRun
from fieldapp.analysis.gathering.season import SeasonRecords, day
from fieldapp.estimators.run_reconstruction import AgeShare
from forms.errors import Refusal
from forms.labs.past_runs import PastRun

Source = Literal["inriver", "harvest"]


def has_ages(season: SeasonRecords, run: DatedRun, species: str, sample: str) -> bool:
    return any(
        f["age"] and f["species"] == species and run.holds(day(f))
        for f in season.look(age_composition.SOURCE_FORMS[sample])
    )


def sampled_ages(
    season: SeasonRecords, run: DatedRun, species: str, source: Source, until: dt.date, station: Station | None
) -> list[AgeShare]:
    """Fish sampled on the spawning grounds are what the fishery left, so they stand only for a weir's count."""
    samples = ["harvest"] if source == "harvest" else ["gillnet"]
    if source == "inriver" and station and station.method == "weir":
        samples.insert(0, "escapement")
    if not (sample := next((one for one in samples if has_ages(season, run, species, one)), None)):
        return []
    asked: dict[str, object] = {"species": species, "source": sample, "start": run.start, "end": until}
    if "thin_strata" not in age_composition.GATHERER.settings_in(season.study, {}).model_fields_set:
        asked["thin_strata"] = "join"
    if source == "inriver" and station:
        asked |= {"count_site": station.site, "count_method": station.method}
    try:
        if not season.assessment.run("age-composition", season.year, asked).result.by("proportion", "age"):
            asked["pooling"] = "pool"
            season.notes.append(f"The {source} ages are pooled over strata that have no totals to weight them by.")
        shares = season.estimate("age-composition", None, **asked).result.by("proportion", "age")
    except Refusal as refusal:
        season.notes.append(f"The {sample} samples give no {source} ages. {' '.join(str(refusal).splitlines())}")
        return []
    season.notes.append(f"The {source} ages are those of the {sample} samples.")
    return [
        AgeShare(year=season.year, source=source, age=one.group["age"], proportion=one.estimate, proportion_se=one.se)
        for one in shares
    ]


def published_ages(runs: list[PastRun], source: Source) -> list[AgeShare]:
    """Several runs are weighted by their numbers, as strata are. Each that has fish must have ages."""
    parts = [
        (
            (run.inriver_return, run.inriver_return_se) if source == "inriver" else (run.harvest, run.harvest_se),
            {share.age: share for share in run.shares if share.source == source},
        )
        for run in runs
    ]
    parts = [part for part in parts if part[0][0]]
    if not all(shares for _, shares in parts):
        return []
    total, rows = math.fsum(fish for (fish, _), _ in parts), []
    for age in sorted({age for _, shares in parts for age in shares}):
        own = [(fish / total, (se or 0) / total, shares.get(age)) for (fish, se), shares in parts]
        p = math.fsum(weight * share.proportion for weight, _, share in own if share)
        sampling = [weight * (share.se or 0) for weight, _, share in own if share]
        weighting = [((share.proportion if share else 0) - p) * se for _, se, share in own]
        se = None if any(share and share.se is None for _, _, share in own) else math.hypot(*sampling, *weighting)
        rows.append(AgeShare(year=runs[0].year, source=source, age=age, proportion=p, proportion_se=se))
    return rows
