"""Genotypes of sampled fish, and the baseline that they are compared with."""

from collections import Counter
from collections.abc import Hashable, Iterator
from functools import cache

from forms.errors import Refusal
from forms.labs.cells import refuse
from forms.labs.genotype_files import read_genotype_file
from forms.labs.genotypes import Call, Fish, Genotypes, joined
from forms.labs.matching import matching_groups
from forms.vial_register import Register, Vial, label_text, read_label
from forms.wording import counted, listed, quoted
from sync.loads.keeping import refuse_changes, union
from sync.loads.outcome import Files, Finding, Outcome
from sync.store import Store, bulk
from sync.store.flags import Flag, Kind
from sync.store.records import Records

GENOTYPES, BASELINE = "genotypes", "baseline"
_COLUMNS = ("name", "collection", "repunit", "details", "place")


def stored_genotypes(store: Store) -> Genotypes:
    """The fish of every load in use, each once. `read_label` turns a fish's name into its vial."""
    return _once_each(_kept(store, GENOTYPES))


def stored_baseline(store: Store) -> Genotypes:
    """It has no fish if none is loaded."""
    return joined(_kept(store, BASELINE))


def load_genotypes(store: Store, files: Files) -> Outcome:
    with store.transaction():
        bulk.require_central(store, "load genotypes")
        parts, before = _read(files), stored_genotypes(store)
        refuse_changes([before.fish, *(part.fish for part in parts)], _identity, _content)
        new = _once_each(parts)
        after = _once_each([before, new])
        outcome = Outcome("fish", len(new.fish), len(after.fish) - len(before.fish), [*new.notes, _described(new)])
        if outcome.added:
            _keep(store, GENOTYPES, files.name, new)
        vials, names = _Vials(store), {fish.name for fish in new.fish}
        outcome.findings += _unjoined(vials, new, after)
        outcome.findings += [finding for finding in _matches(after, vials) if finding.key in names]
        outcome.findings += _unshared_loci(after, stored_baseline(store))
    return outcome


def load_baseline(store: Store, files: Files) -> Outcome:
    with store.transaction():
        bulk.require_central(store, "load a baseline")
        new, before = _once_each(_read(files)), stored_baseline(store)
        refuse(list(_baseline_faults(new)))
        outcome = Outcome("fish", len(new.fish), notes=[*new.notes, _described(new)])
        if not before.fish:
            _keep(store, BASELINE, files.name, new)
            outcome.added = len(new.fish)
        elif Counter(map(_reference, new.fish)) != Counter(map(_reference, before.fish)):
            old = bulk.loads(store, BASELINE)[0]
            raise Refusal(
                f"Another baseline, from {old.name}, is in use. Withdraw it, on the Lab results page or with "
                f"`fieldapp loads STORE --withdraw {old.id}`. Then load all the new one's files together."
            )
        outcome.findings += [*_matches(new, None), *_unshared_loci(stored_genotypes(store), new)]
    return outcome


def genotype_flags(store: Store) -> list[Flag]:
    """A flag on each fish whose genotype matches another's. Only the central store has any."""
    if not bulk.loads(store, GENOTYPES):
        return []
    return [
        Flag(Kind.DUPLICATE, match.form, match.record or match.key, "vial_number" if match.form else "", match.message)
        for match in _matches(stored_genotypes(store), _Vials(store))
    ]


class _Vials:
    def __init__(self, store: Store) -> None:
        records = Records(store)
        self.register = cache(lambda collection: Register(records, collection))

    def named(self, name: str) -> Vial | None:
        label = read_label(name)
        return self.register(label[0]).used.get(label[1]) if label else None


def _records(vial: Vial | None) -> list[tuple[str, str]]:
    found = (vial.fish or ([vial.entry] if vial.entry else [])) if vial else []
    return [(record.form, record.id) for record in found]


def _unjoined(vials: _Vials, new: Genotypes, everything: Genotypes) -> Iterator[Finding]:
    uses = Counter(map(_identity, everything.fish))
    in_use = {(_identity(fish), fish.collection) for fish in everything.fish}
    for fish in new.fish:
        if (_identity(fish), fish.collection) not in in_use:
            yield Finding("differs", fish.name, fish.place, message="It keeps the collection of an earlier load.")
        if fish.name and uses[_identity(fish)] > 1:
            yield Finding("repeated", fish.name, fish.place, message="More than one genotype has this name.")
        if not (vial := vials.named(fish.name)):
            why = "No record has this vial." if read_label(fish.name) else "The name is not COLLECTION_number."
            yield Finding("no_field_record", fish.name, fish.place, message=why)
        elif vial.status == "twice":
            for record in _records(vial):
                yield Finding("several_field_records", fish.name, fish.place, *record, "Two fish claim this vial.")
        elif vial.status == "void":
            yield Finding("differs", fish.name, fish.place, *_records(vial)[0], "This vial is recorded as void.")
    for collection in sorted({label[0] for fish in new.fish if (label := read_label(fish.name))}):
        for number, vial in sorted(vials.register(collection).used.items()):
            if (collection, number) not in uses and vial.status != "void":
                name = label_text(collection, number)
                yield Finding("no_result", name, "", *_records(vial)[0], "This vial has no genotype.")


def _matches(genotypes: Genotypes, vials: _Vials | None) -> Iterator[Finding]:
    for group in matching_groups(genotypes):
        members = [genotypes.fish[index] for index in group]
        names = listed((fish.name or fish.place for fish in members), "and")
        message = f"The genotypes of {names} match: one fish may have been sampled more than once."
        for fish in members:
            for record in _records(vials.named(fish.name) if vials else None) or [("", "")]:
                yield Finding("matching_genotype", fish.name, fish.place, *record, message)


def _unshared_loci(sampled: Genotypes, baseline: Genotypes) -> Iterator[Finding]:
    if sampled.fish and baseline.fish:
        for locus in sorted(set(sampled.loci) - set(baseline.loci)):
            yield Finding("locus_not_in_baseline", locus, message="Only the sampled fish have this locus.")
        for locus in sorted(set(baseline.loci) - set(sampled.loci)):
            yield Finding("locus_not_in_genotypes", locus, message="Only the baseline has this locus.")


def _baseline_faults(baseline: Genotypes) -> Iterator[str]:
    groups: dict[str, Fish] = {}
    named: dict[str, Fish] = {}
    for fish in baseline.fish:
        if fish.details.get("sample_type") == "mixture":
            yield f"{fish.place}: a mixture fish is not part of a baseline. Load it as genotypes."
        elif (first := groups.setdefault(fish.collection, fish)).repunit != fish.repunit:
            yield f"{fish.place}: the collection {quoted(fish.collection)} has another repunit in {first.place}."
        # Only Genepop allows a name to be repeated.
        elif fish.details and (first := named.setdefault(fish.name, fish)) is not fish:
            yield f"{fish.place}: the indiv {quoted(fish.name)} is also in {first.place}."


def _read(files: Files) -> list[Genotypes]:
    return [read_genotype_file(path, encoding=files.encoding, first_locus=files.first_locus) for path in files.paths]


def _described(genotypes: Genotypes) -> str:
    collections = counted(len({fish.collection for fish in genotypes.fish}), "collection")
    loci = counted(len(genotypes.loci), "locus", "loci")
    return f"{collections}, {loci} and {counted(genotypes.missing, 'missing genotype')}."


def _identity(fish: Fish) -> Hashable:
    return read_label(fish.name) or fish.name or None


def _content(fish: Fish) -> Hashable:
    # Neither the order of loci nor that of two alleles means anything.
    return _identity(fish), repr(sorted((locus, sorted(call)) for locus, call in fish.calls.items()))


def _reference(fish: Fish) -> Hashable:
    return fish.collection, fish.repunit, _content(fish)


def _once_each(parts: list[Genotypes]) -> Genotypes:
    whole, filled = joined(parts), [part.fish for part in parts if part.fish]
    return Genotypes(whole.loci, union(filled, _content), whole.notes) if len(filled) > 1 else whole


def _keep(store: Store, kind: str, name: str, genotypes: Genotypes) -> None:
    rows = (
        [*(getattr(fish, column) for column in _COLUMNS), *map(fish.calls.get, genotypes.loci)]
        for fish in genotypes.fish
    )
    bulk.add_load(store, kind, name, [*_COLUMNS, *genotypes.loci], rows)


def _kept(store: Store, kind: str) -> list[Genotypes]:
    parts = []
    shared: dict[Call, Call] = {}
    for load in bulk.loads(store, kind):
        loci, fish = load.columns[len(_COLUMNS) :], []
        for name, collection, repunit, details, place, *cells in bulk.rows_of(store, load):
            called = ((locus, tuple(cell)) for locus, cell in zip(loci, cells, strict=True) if cell)
            calls = {locus: shared.setdefault(call, call) for locus, call in called}
            fish.append(Fish(name, collection, repunit, calls, details, place))
        parts.append(Genotypes(loci, fish))
    return parts
