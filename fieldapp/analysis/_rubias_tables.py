"""The baseline and the mixture of `stock-mixture`, as rubias tables."""

from collections.abc import Sequence
from pathlib import Path

from fieldapp.analysis._rows import Findings
from fieldapp.estimators.stock_mixture import BaselineFish, MixtureFish
from forms.errors import Refusal
from forms.labs.genotypes import Fish
from forms.labs.rubias import rubias_of
from forms.tables import read_lines

_PAIRS = {
    "two columns for each locus (text)": "The alleles, or NA in both for no call. Give both columns the locus's name, "
    "or add .1 to the second. A haploid locus has NA throughout its second column."
}
BASELINE_COLUMNS = {
    "sample_type (reference)": "",
    "repunit (text)": "The reporting group, or stock, that the collection belongs to",
    "collection (text)": "The sampled population",
    "indiv (text)": "The fish's name",
    **_PAIRS,
}
MIXTURE_COLUMNS = {
    "sample_type (mixture)": "",
    "repunit (NA)": "",
    "collection (text)": "The mixture, or stratum. Each is estimated on its own.",
    "indiv (text)": "The fish's name",
    **_PAIRS,
}


def read_baseline(path: Path, findings: Findings) -> list[BaselineFish]:
    fish = _read(path, "reference", findings)
    if ungrouped := [one for one in fish if not one.repunit]:
        raise Refusal(f"{ungrouped[0].place}: a baseline fish needs a repunit{_others(ungrouped)}.")
    return [
        BaselineFish.model_construct(repunit=one.repunit, collection=one.collection, indiv=one.name, calls=one.calls)
        for one in fish
    ]


def read_mixture(path: Path, findings: Findings) -> list[MixtureFish]:
    return [
        MixtureFish.model_construct(collection=one.collection, indiv=one.name, calls=one.calls)
        for one in _read(path, "mixture", findings)
    ]


def rubias_cells(fish: Sequence[BaselineFish | MixtureFish]) -> tuple[list[str], list[list[str]]]:
    loci = sorted({locus for one in fish for locus in one.calls})
    rows = []
    for one in fish:
        origin = ("reference", one.repunit) if isinstance(one, BaselineFish) else ("mixture", "NA")
        alleles = (allele for locus in loci for allele in (*one.calls.get(locus, ()), "NA", "NA")[:2])
        rows.append([*origin, one.collection, one.indiv, *alleles])
    return ["sample_type", "repunit", "collection", "indiv", *sorted(loci * 2)], rows


def _read(path: Path, sample_type: str, findings: Findings) -> list[Fish]:
    lines = read_lines(path)
    read = rubias_of(lines.cells, path.name, advice="Put the loci last, and give both columns of each the same name.")
    findings.notes += lines.notes + read.notes
    if strays := [fish for fish in read.fish if fish.details["sample_type"] != sample_type]:
        raise Refusal(f"{strays[0].place}: the sample_type must be {sample_type} in this file{_others(strays)}.")
    return read.fish


def _others(fish: Sequence[Fish]) -> str:
    return f" (and in {len(fish) - 1:,} more of its rows)" if len(fish) > 1 else ""
