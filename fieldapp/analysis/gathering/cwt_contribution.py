"""The inputs of `cwt-contribution`, from wire-tag samples, loaded harvests and decoded tags, and theta."""

from contextlib import suppress

from pydantic import Field

from fieldapp.analysis.gathering._clipped_adults import in_river
from fieldapp.analysis.gathering._landings import landings, samples_by_landing
from fieldapp.analysis.gathering._wire_tags import (
    Heads,
    StockSettings,
    adult_evidence,
    chosen_species,
    decoded_heads,
    heads_of,
    loaded_results,
    stock_codes,
    wire_tag_samples,
)
from fieldapp.analysis.gathering.gatherer import Gatherer
from fieldapp.analysis.gathering.season import SeasonRecords
from fieldapp.analysis.gathering.tagged_fraction import GATHERER as TAGGED_FRACTION
from fieldapp.analysis.gathering.tagged_fraction import river_fisheries
from fieldapp.estimators import cwt_contribution
from forms.errors import Refusal
from forms.lookup import Stored
from forms.wording import counted


class Settings(cwt_contribution.Settings, StockSettings):
    theta: float | None = Field(  # type: ignore[assignment]
        default=None, gt=0, le=1, description="The tagged share of the stock; by default from tagged-fraction"
    )
    inverse_theta_variance: float | None = Field(  # type: ignore[assignment]
        default=None, ge=0, description="The variance of 1/theta; by default from tagged-fraction"
    )


def gather(season: SeasonRecords, settings: Settings) -> cwt_contribution.Inputs:
    species = chosen_species(season, settings, adult_evidence(season))
    strata = landings(season, species)
    is_in_river = in_river(season, river_fisheries(season))
    placed = samples_by_landing(season, strata, wire_tag_samples(season, species, lambda s: not is_in_river(s)))
    samples = [sample for own in placed.values() for sample in own]
    if not samples:
        raise Refusal(
            "No wire-tag sample falls in a loaded commercial harvest. Spell their fisheries and areas alike, and "
            "check the harvests' dates."
        )
    shared_codes = TAGGED_FRACTION.settings_in(season.study, {}).tag_codes
    if not (codes := stock_codes(season, species, [*shared_codes, *settings.tag_codes])):
        raise Refusal(
            "The stock's tag codes are unknown. Enter its smolt shifts, or list them in the setting tag_codes."
        )
    lab = decoded_heads(season, samples, codes)
    _account_for_heads(season, samples, list(lab.values()))
    _decide_theta(season, settings, species, shared_codes)

    rows = []
    for landing, own in placed.items():
        heads = Heads(*map(sum, zip(*(lab[sample.id] for sample in own), strict=True)))
        rows.append(
            cwt_contribution.Stratum(
                fishery=landing.fishery,
                area=landing.area,
                period=landing.period,
                harvest=landing.row.harvest,
                examined=sum(sample["examined"] for sample in own),
                clipped=sum(sample["adipose_clipped"] for sample in own),
                heads=heads.processed,
                tags_detected=heads.detected,
                tags_decoded=heads.decoded,
                recoveries=heads.ours,
            )
        )
    return cwt_contribution.Inputs(strata=rows)


def _account_for_heads(season: SeasonRecords, samples: list[Stored], lab: list[Heads]) -> None:
    clipped, processed = sum(s["adipose_clipped"] for s in samples), sum(heads.processed for heads in lab)
    if clipped and not processed:
        raise Refusal(
            f"The samples have {counted(clipped, 'clipped fish', 'clipped fish')}, but no head has a laboratory "
            "result. Give the head numbers, and load the results with: fieldapp load STORE tags FILE"
        )
    if clipped > processed:
        season.notes.append(
            f"There is no laboratory result for {clipped - processed:,} of the {clipped:,} clipped fish. They are "
            "taken to be like the others of their stratum, which holds only if the loaded results include the heads "
            "with no tag and those of other stocks."
        )
    if foreign := sum(heads.foreign for heads in lab):
        ours = sum(heads.ours for heads in lab)
        season.notes.append(f"Of {counted(ours + foreign, 'tag')} read, {ours:,} had one of the stock's codes.")
    known = set()
    for sample in season.look("cwt_sample"):
        # A list that cannot be read is flagged on its own record.
        with suppress(ValueError):
            known.update(heads_of(sample))
    if strays := sum(head[0] == season.year and head not in known for head in loaded_results(season)):
        season.notes.append(f"Left out {counted(strays, 'laboratory result')} whose head is in no sample.")


def _decide_theta(season: SeasonRecords, settings: Settings, species: str, shared_codes: list[str]) -> None:
    if settings.theta is not None:
        season.notes.append(f"Theta is {settings.theta:g}, from the settings.")
        return
    season.advice.append("Without adults examined in the river, give the settings theta and inverse_theta_variance.")
    codes = list(dict.fromkeys([*shared_codes, *settings.tag_codes]))
    adults = season.estimate("tagged-fraction", species=species, tag_codes=codes).result
    season.advice.pop()
    theta = season.decided["theta"] = adults.figure("theta").estimate
    if settings.inverse_theta_variance is None:
        season.decided["inverse_theta_variance"] = (adults.figure("inverse_theta").se or 0.0) ** 2
    season.notes.append(f"Theta is {theta:.4f}, from tagged-fraction.")


def _has_records(season: SeasonRecords) -> bool:
    samples = season.look("cwt_sample")
    return bool(samples) and not all(map(in_river(season, river_fisheries(season)), samples))


GATHERER = Gatherer(cwt_contribution.METHOD, Settings, "commercial wire-tag samples", _has_records, gather)
