"""What in the genotypes stops a run, and what deserves a warning."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from fieldapp.estimators._checks import refuse_repeats
from fieldapp.estimators.stock_mixture._inputs import BaselineFish, Inputs, MixtureFish
from forms.errors import Refusal
from forms.labs.genotypes import Call, Fish, Genotypes
from forms.labs.matching import matching_groups
from forms.wording import counted, listed, quoted

_MOST_MISSING_PERCENT = 20
_MISSING_ELSEWHERE = frozenset({"0", "00", "000", "-9", "-99", "?", "na", "n/a", "#n/a", "nan", "null"})


def stocks_of_collections(baseline: Sequence[BaselineFish]) -> dict[str, str]:
    """In order of stock, and then of collection."""
    refuse_repeats("baseline", "fish", (f"{fish.indiv} of {fish.collection}" for fish in baseline))
    stocks: dict[str, str] = {}
    for fish in baseline:
        if (first := stocks.setdefault(fish.collection, fish.repunit)) != fish.repunit:
            raise Refusal(
                f"In the baseline, the collection {quoted(fish.collection)} is in the repunit {quoted(first)}, but its "
                f"fish {quoted(fish.indiv)} is in {quoted(fish.repunit)}. A collection belongs to one reporting group."
            )
    if (count := len(set(stocks.values()))) < 2:
        raise Refusal(f"The baseline has {counted(count, 'reporting group')} (repunit), and needs at least two.")
    return dict(sorted(stocks.items(), key=lambda pair: pair[::-1]))


def shared_loci(inputs: Inputs) -> tuple[list[str], list[str]]:
    """The loci that both tables have calls at, and notes."""
    if not inputs.mixture:
        raise Refusal("The mixture table has no fish.")
    refuse_repeats("mixture", "fish", (f"{fish.indiv} of {fish.collection}" for fish in inputs.mixture))
    known, sampled = _distinct_calls(inputs.baseline), _distinct_calls(inputs.mixture)
    if not (loci := sorted(known.keys() & sampled.keys())):
        theirs, ours = (listed(map(quoted, sorted(side)), "and", 3) or "none" for side in (known, sampled))
        raise Refusal(
            f"No locus is called in both tables. Loci are matched by name: the baseline has {theirs}, and the mixture "
            f"has {ours}."
        )
    if mixed := [locus for locus in loci if len(set(map(len, known[locus] | sampled[locus]))) > 1]:
        raise Refusal(
            f"Some fish have one allele and others two at {listed(mixed, 'and')}. A locus must be haploid in every "
            "file, or in none."
        )
    for table, kind, fish in (("baseline", "collection", inputs.baseline), ("mixture", "mixture", inputs.mixture)):
        typed = {one.collection for one in fish if not one.calls.keys().isdisjoint(loci)}
        if blank := sorted({one.collection for one in fish} - typed):
            raise Refusal(
                f"In the {table} table, no fish of the {kind} {listed(map(quoted, blank))} has a call at a locus that "
                "both tables have. Remove those fish."
            )
    notes = [
        f"Left out {counted(len(alone), 'locus', 'loci')} with no calls in the {other}: {listed(alone, 'and')}."
        for side, other in ((sampled, "baseline"), (known, "mixture"))
        if (alone := sorted(side.keys() - loci))
    ]
    return loci, [*notes, *_odd_alleles(loci, _alleles(known), _alleles(sampled)), *_gaps(inputs.baseline, loci)]


def doubtful_fish(mixture: Sequence[MixtureFish], loci: Sequence[str]) -> Iterator[str]:
    missing = [(sum(locus not in fish.calls for locus in loci), fish.indiv) for fish in mixture]
    if poor := sorted((-gaps, name) for gaps, name in missing if 100 * gaps > _MOST_MISSING_PERCENT * len(loci)):
        names = listed((f"{name} ({-gaps} missing)" for gaps, name in poor), "and")
        yield (
            f"More than {_MOST_MISSING_PERCENT}% of the {counted(len(loci), 'locus', 'loci')} are missing in "
            f"{len(poor):,} fish: {names}. They are used, but poor tissue also gives wrong calls."
        )
    every = list(dict.fromkeys(locus for fish in mixture for locus in fish.calls))
    groups = matching_groups(Genotypes(every, [Fish(fish.indiv, fish.collection, "", fish.calls) for fish in mixture]))
    if groups:
        names = listed((" = ".join(mixture[row].indiv for row in group) for group in groups), "and")
        yield f"Matching genotypes: {names}. All are used. Remove the repeats if one fish was sampled more than once."


def _distinct_calls(fish: Iterable[BaselineFish | MixtureFish]) -> dict[str, set[Call]]:
    pairs: set[tuple[str, Call]] = set()
    for one in fish:
        pairs.update(one.calls.items())
    calls = defaultdict(set)
    for locus, call in pairs:
        calls[locus].add(call)
    return dict(calls)


def _alleles(calls: dict[str, set[Call]]) -> dict[str, set[str]]:
    return {locus: {allele for call in own for allele in call} for locus, own in calls.items()}


def _odd_alleles(loci: Sequence[str], known: dict[str, set[str]], sampled: dict[str, set[str]]) -> Iterator[str]:
    """Laboratories spell alleles differently, and the formulas would take each spelling for another allele."""
    foreign = [locus for locus in loci if known[locus].isdisjoint(sampled[locus])]
    if 2 * len(foreign) > len(loci):
        theirs, ours = (listed(map(quoted, sorted(side[foreign[0]])), "and", 4) for side in (known, sampled))
        raise Refusal(
            f"The two tables have no allele in common at {len(foreign)} of {counted(len(loci), 'locus', 'loci')}. At "
            f"{foreign[0]} the baseline has {theirs}, and the mixture has {ours}. Write the alleles alike."
        )
    if new := [f"{quoted(allele)} at {locus}" for locus in loci for allele in sorted(sampled[locus] - known[locus])]:
        yield (
            f"The mixture has {counted(len(new), 'allele')} that the baseline lacks: {listed(new, 'and')}. Each is "
            "taken as rare in every collection. Check that both tables write alleles alike."
        )
    every = {allele for locus in loci for allele in known[locus] | sampled[locus]}
    if odd := sorted(allele for allele in every if allele.lower() in _MISSING_ELSEWHERE):
        yield f"Read {listed(map(quoted, odd), 'and')} as an allele. If it means no call, write NA instead."


def _gaps(baseline: Sequence[BaselineFish], loci: Sequence[str]) -> Iterator[str]:
    called = defaultdict[str, set[str]](set)
    for fish in baseline:
        called[fish.collection].update(fish.calls)
    lacking = {name: count for name, own in sorted(called.items()) if (count := len(set(loci) - own))}
    if lacking:
        names = listed((f"{name} ({count})" for name, count in lacking.items()), "and")
        yield f"Some baseline collections have loci with no call, where all alleles count as equally likely: {names}."
