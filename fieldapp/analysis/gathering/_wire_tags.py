"""What the wire-tag methods share: their species, the stock's tag codes, and the laboratory's results."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from pydantic import Field

from fieldapp.analysis.gathering.gatherer import StoreSettings
from fieldapp.analysis.gathering.season import SeasonRecords, day, named, observation
from fieldapp.estimators._nested_counts import require_nested
from fieldapp.estimators.method import Label
from forms.errors import Refusal
from forms.labs.rmis import Recovery
from forms.lookup import Stored
from forms.programmes.wire_tags import head_numbers
from forms.study import Study
from forms.tables import column_key
from forms.wording import counted, listed
from sync.loads.tags import Head, head_of, stored_recoveries
from sync.store.records import Records

ADULT_FORMS = ("cwt_sample", "daily_count", "creel_catch", "escapement_sample")
_READ, _NO_TAG, _NOT_PROCESSED, _BLANK_WIRE = "1", "2", "8", "9"


class WireTagSettings(StoreSettings):
    species: Label | None = Field(default=None, description="A code or name; by default that of the wire-tag records")

    def species_name(self, study: Study) -> str:
        # Unset, it is for the records to decide, and need not be the study's target.
        return super().species_name(study) if self.species else ""


class StockSettings(WireTagSettings):
    tag_codes: list[Label] = Field(default=[], description="The stock's tag codes, besides those of its smolt shifts")


def chosen_species(season: SeasonRecords, settings: WireTagSettings, evidence: Iterable[list[Stored]]) -> str:
    """The setting, or else the species of the first records in `evidence` that name any."""
    if settings.species:
        return settings.species_code(season.study)
    study = season.study
    found = next(filter(None, ({r["species"] for r in records} & study.species.keys() for records in evidence)), set())
    if len(found) > 1 and study.target_species not in found:
        names = listed(sorted(study.species[code].name for code in found), "and")
        raise Refusal(f"The wire-tag records are of {names}. Set species to choose one.")
    species: str = found.pop() if len(found) == 1 else study.target_species
    season.decided["species"] = species
    return species


def adult_evidence(season: SeasonRecords) -> Iterable[list[Stored]]:
    """The records that tell which species the season's marked adults are, the most telling first."""
    yield season.in_year(season.year - 1).look("smolt_shift")
    yield season.look("cwt_sample")
    yield season.look("smolt_shift")
    yield [record for form in ADULT_FORMS for record in season.look(form) if record["adipose_clipped"]]


def blank_is(species: str, study: Study, stated: Iterable[str | None]) -> bool:
    """Whether rows with no species are of this one, given the species that the other rows state."""
    return species == study.target_species or set(filter(None, stated)) <= {species}


def take_species(
    season: SeasonRecords, form: str, species: str, wanted: Callable[[Stored], object] | None = None
) -> list[Stored]:
    """As `take`, for the wire-tag forms, on which the species may be left blank."""
    if not blank_is(species, season.study, (record["species"] for record in season.look(form))):
        return season.take(form, wanted, species)
    records = season.keep(season.take(form, wanted), lambda r: r["species"] in (None, "", species), "of other species")
    if blank := sum(not record["species"] for record in records):
        name = season.study.species[species].name
        season.notes.append(f"Took {counted(blank, f'{form} record')} with no species to be of {name}.")
    return records


def refuse_impossible(record: Stored, counts: Mapping[str, int | None]) -> None:
    """Each count is a part of the one before. Leaving such a record out could bias the estimate, so it is refused."""
    try:
        if negative := [name for name, count in counts.items() if count and count < 0]:
            raise ValueError(f"has a negative {listed(negative, 'and')}")
        require_nested(counts)
    except ValueError as fault:
        raise Refusal(f"A record {fault}: {named([record])}. Correct or void it.") from None


def wire_tag_samples(season: SeasonRecords, species: str, wanted: Callable[[Stored], object]) -> list[Stored]:
    def lot(sample: Stored) -> tuple[object, ...]:
        # Two crews can look at lots of one size, but cannot take the same heads.
        return *sorted(observation(sample).items()), None if sample["head_numbers"] else sample["crew"]

    samples = take_species(season, "cwt_sample", species, wanted)
    samples = season.keep(samples, lambda sample: sample["fishery"], "with no fishery")
    samples = season.keep(
        samples, lambda s: None not in (s["examined"], s["adipose_clipped"]), "with examined or adipose_clipped blank"
    )
    for sample in samples:
        refuse_impossible(sample, {name: sample[name] for name in ("examined", "adipose_clipped", "heads_taken")})
    return season.once(samples, lot, "wire-tag sample")


def code_key(code: str) -> str:
    """A spool says 31-25-35 where RMIS says 312535."""
    return re.sub(r"[\W_]", "", code).casefold().lstrip("0")


def stock_codes(season: SeasonRecords, species: str, more: Iterable[str]) -> set[str]:
    """Every code put on the stock up to this season, since one release returns over several years."""
    shifts = season.assessment.remembered("smolt shifts", lambda: list(Records(season.store).find("smolt_shift")))
    ours = (species, None, "") if blank_is(species, season.study, (s["species"] for s in shifts)) else (species,)
    marked = (s["tag_code"] for s in shifts if s["species"] in ours and (s["date"] or "") <= str(season.last))
    return {code_key(code) for code in (*marked, *more) if code}


def fishery_key(study: Study, name: str) -> str:
    """One key for a fishery, whether it is given by its code or its label."""
    key = column_key(name)
    codes = study.code_list("fishery")
    return next((column_key(code) for code, label in codes.items() if column_key(label) == key), key)


class Heads(NamedTuple):
    """What the laboratory found in some heads. Each count is a part of the one before."""

    processed: int = 0
    detected: int = 0
    decoded: int = 0
    ours: int = 0

    @property
    def foreign(self) -> int:
        return self.decoded - self.ours


def loaded_results(season: SeasonRecords) -> dict[Head, list[Recovery]]:
    def read() -> dict[Head, list[Recovery]]:
        results = defaultdict(list)
        for recovery in stored_recoveries(season.store):
            results[head_of(recovery) or (recovery.run_year, recovery.recovery_id)].append(recovery)
        return dict(results)

    return season.assessment.remembered("decoded tags", read)


def heads_of(sample: Stored) -> list[Head]:
    """Raises `ValueError` if the list cannot be read."""
    numbers = head_numbers(sample["head_numbers"]) if sample["head_numbers"] else []
    return list(dict.fromkeys((day(sample).year, number.lstrip("0")) for number in numbers))


def decoded_heads(season: SeasonRecords, samples: list[Stored], codes: set[str]) -> dict[str, Heads]:
    """The laboratory's results for each sample, by its id. With no `codes`, every tag read is the stock's."""
    results, found = loaded_results(season), {}
    owners: dict[Head, Stored] = {}
    for sample in samples:
        try:
            heads = heads_of(sample)
        except ValueError as fault:
            raise Refusal(f"The head_numbers of a record {fault}: {named([sample])}. Correct it.") from None
        refuse_impossible(sample, {"adipose_clipped": sample["adipose_clipped"], "head_numbers": len(heads)})
        for head in heads:
            if (owner := owners.setdefault(head, sample)) is not sample:
                raise Refusal(f"Head {head[1]} is in two samples: {named([owner, sample])}. Correct or void one.")
        read = [_only_result(results[head]) for head in heads if head in results]
        found[sample.id] = Heads(
            sum(r.tag_status != _NOT_PROCESSED for r in read),
            sum(r.tag_status not in (_NOT_PROCESSED, _NO_TAG) for r in read),
            sum(r.tag_status in (_READ, _BLANK_WIRE) for r in read),
            sum(r.tag_status == _READ and (not codes or code_key(r.tag_code) in codes) for r in read),
        )
    if joined := [results[head] for head in owners if head in results]:
        season.use_loaded(len(joined), "laboratory result")
    if doubled := sum(len(rows) > 1 for rows in joined):
        season.notes.append(f"The decoded tags repeat {counted(doubled, 'head')} with one result. Each counts once.")
    return found


def _only_result(rows: list[Recovery]) -> Recovery:
    if len({(row.tag_status, row.tag_code) for row in rows}) > 1:
        raise Refusal(
            f"Head {rows[0].recovery_id} has different results in {listed((row.place for row in rows), 'and')}. "
            "Withdraw that load, and load only this project's heads."
        )
    return rows[0]
