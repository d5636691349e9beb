"""The fish that gave tissue, each counted once and joined to the laboratory's genotype."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from fieldapp.analysis.gathering._children import without_doubled_drifts
from fieldapp.analysis.gathering._releases import TagIndex, is_newly_tagged
from fieldapp.analysis.gathering.season import SeasonRecords, day, observation
from forms.labs.genotypes import Call, Fish, Genotypes
from forms.labs.matching import matching_groups
from forms.lookup import Stored
from forms.programmes.tags import is_recapture
from forms.vial_register import Register, Vial, label_text, read_label
from forms.wording import counted, listed
from sync.loads.genetics import BASELINE, GENOTYPES, stored_baseline, stored_genotypes
from sync.store import bulk

if TYPE_CHECKING:
    from fieldapp.analysis.runs import Assessment

Sample = Literal["netting", "harvest", "escapement"]
SAMPLES: dict[Sample, tuple[str, ...]] = {
    "netting": ("gillnet_catch",),
    "harvest": ("harvest_sample", "genetic_vial"),
    "escapement": ("escapement_sample",),
}
_MOST_NAMED = 30


class SampledFish(NamedTuple):
    sample: Sample
    record: Stored
    """Its first record in that sample, which gives its date and place."""
    vial: str
    """The label, as in `KKENG24_17`, of the vial that gave the genotype, or else of its first."""
    genotype: Fish | None
    again: tuple[Stored, ...] = ()
    """Its later records in that sample."""


def has_genetics(assessment: "Assessment") -> bool:
    """Whether genotypes and a baseline are loaded. It reads neither."""
    store = assessment.store
    return assessment.remembered("has genetics", lambda: all(bulk.loads(store, k) for k in (GENOTYPES, BASELINE)))


def all_genotypes(assessment: "Assessment") -> Genotypes:
    return assessment.remembered("genotypes", lambda: stored_genotypes(assessment.store))


def whole_baseline(assessment: "Assessment") -> Genotypes:
    return assessment.remembered("baseline", lambda: stored_baseline(assessment.store))


def has_genotyped_fish(season: SeasonRecords, species: str, sample: Sample) -> bool:
    """A quick look, which enters nothing in the account."""
    records = (r for form in SAMPLES[sample] for r in season.look(form) if r["species"] == species and _has_tissue(r))
    return any(_label(record) in _by_vial(season.assessment) for record in records)


def genotyped_fish(
    season: SeasonRecords, species: str, samples: Collection[Sample] = tuple(SAMPLES), *, unplaced: bool = True
) -> list[SampledFish]:
    """The season's fish that have a vial, by sample and date. A fish counts once in each sample that it is in.

    `unplaced` also names the genotypes that belong to no season, which a run over several seasons asks for only once.
    """
    fish = [one for sample in samples for one in _sampled(season, species, sample)]
    season.use_loaded(sum(one.genotype is not None for one in fish), "genotype")
    _note_strays(season, [form for sample in samples for form in SAMPLES[sample]], unplaced)
    return fish


def _has_tissue(record: Stored) -> bool:
    is_a_fish = record.form != "genetic_vial" or (record["source"] == "guide_kit" and record["status"] != "void")
    return is_a_fish and record["vial_number"] is not None


def _label(record: Stored) -> str:
    return label_text(record["gsi_collection"], record["vial_number"])


def _by_vial(assessment: "Assessment") -> dict[str, list[Fish]]:
    def index() -> dict[str, list[Fish]]:
        found = defaultdict(list)
        for fish in all_genotypes(assessment).fish:
            label = read_label(fish.name)
            found[label_text(*label) if label else fish.name or fish.place].append(fish)
        return dict(found)

    return assessment.remembered("genotypes by vial", index)


def _register(assessment: "Assessment", collection: str) -> Register:
    return assessment.remembered(("vials", collection), lambda: Register(assessment.records, collection))


def _sampled(season: SeasonRecords, species: str, sample: Sample) -> list[SampledFish]:
    records = [record for form in SAMPLES[sample] for record in season.take(form, _has_tissue, species)]
    if sample == "netting":
        records = without_doubled_drifts(season, records)
    records = season.keep(records, lambda record: record["gsi_collection"], "whose vial has no collection")
    records = sorted(season.once(records, _whole_record, "sampled fish"), key=day)
    genotypes = _joined(season, sample, records)
    tagged = TagIndex([fish for fish in season.look("gillnet_catch") if is_newly_tagged(fish)])

    fish, twice = [], []
    for history in _histories(season, records, genotypes, tagged):
        vials = [record for record in history if _has_tissue(record)]
        best = max(vials, key=lambda record: len(genotypes[record.id].calls) if record.id in genotypes else -1)
        if all(map(_is_marked_as_sampled, history)) and not _was_netted(season, best, genotypes.get(best.id)):
            season.leave_out(history, "marked as a recapture or already sampled, whose first sample stands for it")
            continue
        season.leave_out((r for r in vials if r not in (history[0], best)), "of a fish that was sampled before")
        twice += [" = ".join(map(_label, vials))] * (len(vials) > 1)
        fish.append(SampledFish(sample, history[0], _label(best), genotypes.get(best.id), tuple(history[1:])))
    _note(season, f"In the {sample} sample of {season.year}, these vials are of one fish, which counts once", twice)
    return sorted(fish, key=lambda one: day(one.record))


def _whole_record(record: Stored) -> Hashable:
    return record.form, repr(sorted(observation(record).items()))


def _is_marked_as_sampled(record: Stored) -> bool:
    return is_recapture(record.values) or bool(record["already_sampled"])


def _was_netted(season: SeasonRecords, record: Stored, genotype: Fish | None) -> bool:
    """The net's clip makes a fish look already sampled to the next crew, but it is new to their sample."""
    if record.form == "gillnet_catch" or genotype is None:
        return False
    loaded = _by_vial(season.assessment)
    netted = [one for r in season.look("gillnet_catch") if _has_tissue(r) for one in loaded.get(_label(r), ())]
    groups = matching_groups(Genotypes(all_genotypes(season.assessment).loci, [genotype, *netted]))
    return any(0 in group for group in groups)


def _joined(season: SeasonRecords, sample: Sample, records: list[Stored]) -> dict[str, Fish]:
    """Genotypes by record id, with a note on each vial that gives none."""
    genotypes, faults = {}, defaultdict(list)
    for record in records:
        vial = _register(season.assessment, record["gsi_collection"])[record["vial_number"]]
        results = [fish for fish in _by_vial(season.assessment).get(_label(record), ()) if fish.calls]
        if not results:
            faults["no genotype"].append(_label(record))
        elif len(set(map(_whole_record, _claimants(season, vial)))) > 1:
            faults["more than one fish's record, so no genotype is used"].append(_label(record))
        elif vial.entry and vial.entry["status"] == "void":
            faults["a record as void, so no genotype is used"].append(_label(record))
        elif genotype := _agreed(results):
            genotypes[record.id] = genotype
        else:
            faults["genotypes that disagree, so none is used"].append(_label(record))
    for fault, labels in faults.items():
        vials = list(dict.fromkeys(labels))
        subject = f"{counted(len(vials), 'vial')} {'has' if len(vials) == 1 else 'have'}"
        _note(season, f"In the {sample} sample of {season.year}, {subject} {fault}", vials)
    return genotypes


def _claimants(season: SeasonRecords, vial: Vial) -> list[Stored]:
    fish = [record for record in vial.fish if record.form != "gillnet_catch" or season.parent_of(record)]
    return [*fish, vial.entry] if vial.entry and vial.entry["source"] == "guide_kit" else fish


def _agreed(results: list[Fish]) -> Fish | None:
    """A laboratory may run a vial again to fill its gaps."""
    calls: dict[str, Call] = {}
    for locus, call in (pair for fish in results for pair in fish.calls.items()):
        if sorted(calls.setdefault(locus, call)) != sorted(call):
            return None
    return replace(results[0], calls=calls)


def _histories(
    season: SeasonRecords, records: list[Stored], genotypes: dict[str, Fish], tagged: TagIndex
) -> list[list[Stored]]:
    """Each fish's records, earliest first. A recapture's include its tagging, even if that took no tissue."""
    history = {record.id: [record] for record in records}

    def join(one: Stored, other: Stored) -> None:
        first, second = history.setdefault(one.id, [one]), history.setdefault(other.id, [other])
        if first is not second:
            first += second
            history.update((record.id, first) for record in second)

    for record in (record for record in records if is_recapture(record.values)):
        earlier = [one for one in tagged.sharing_a_tag_with(record) if day(one) <= day(record)]
        for tagging in earlier[-1:]:
            is_usable = season.parent_of(tagging) and (season.is_approved(tagging) or not season.approved_only)
            if tagging.id in history or (is_usable and not _has_tissue(tagging)):
                join(tagging, record)
    typed = [record for record in records if record.id in genotypes]
    loci = all_genotypes(season.assessment).loci
    for first, *others in matching_groups(Genotypes(loci, [genotypes[r.id] for r in typed])) if typed else ():
        for other in others:
            join(typed[first], typed[other])
    distinct = {id(own): own for own in history.values()}
    return [sorted(own, key=lambda r: (day(r), _is_marked_as_sampled(r))) for own in distinct.values()]


def _note_strays(season: SeasonRecords, forms: Iterable[str], unplaced: bool) -> None:
    """A genotype has no date, so its collection stands for its season."""
    own = {record["gsi_collection"] for form in forms for record in season.look(form)}
    strays, homeless = [], []
    for name in _by_vial(season.assessment):
        label = read_label(name)
        register = _register(season.assessment, label[0]) if label else None
        if not label or not register or not register.used:
            homeless.append(name)
        elif label[0] in own and not _claimants(season, register[label[1]]):
            strays.append(name)
    _note(season, f"Left out {counted(len(strays), 'genotype')} of {season.year} with no vial on any fish", strays)
    if unplaced:
        _note(season, f"Left out {counted(len(homeless), 'genotype')} with no vial in any collection", homeless)


def _note(season: SeasonRecords, heading: str, names: list[str]) -> None:
    if names:
        season.notes.append(f"{heading}: {listed(names, 'and', most=_MOST_NAMED)}.")
