"""SNP calls and their baseline, as the two stock models take them."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from fieldapp.estimators._checks import refuse_repeats
from fieldapp.estimators.method import InputRow, Label, Tally
from forms.errors import Refusal
from forms.tables import column_key
from forms.wording import counted, listed


class Baseline(InputRow):
    """One stock's allele count at one SNP."""

    stock: Label
    locus: Label
    allele_count: Tally = Field(description="Copies of the counted allele")
    alleles_scored: Tally = Field(description="About twice the fish sampled")


class Genotype(InputRow):
    """One fish's calls. A file has fish_id and a column for each locus, or else fish_id, locus and allele_count."""

    fish_id: Label
    calls: dict[str, Annotated[int, Field(ge=0, le=2)]] = Field(
        description="0, 1 or 2 copies of the counted allele at each locus. A blank is no call."
    )


class Alleles(NamedTuple):
    """Copies of each locus's counted allele and then of each one's other allele, so twice as many columns as loci."""

    of_stocks: NDArray[np.float64]
    of_fish: NDArray[np.int8]
    notes: list[str]


def alleles(
    stocks: Sequence[str], baseline: Sequence[Baseline], fish_ids: Sequence[str], genotypes: Sequence[Genotype]
) -> Alleles:
    refuse_repeats("fish", "fish_id", fish_ids)
    refuse_repeats("genotypes", "fish_id", (row.fish_id for row in genotypes))
    # A locus may have been a column's heading, whose case and punctuation are not kept.
    refuse_repeats("baseline", "stock and locus", (f"{row.stock} {column_key(row.locus)}" for row in baseline))
    rows, notes = {id: row for row, id in enumerate(fish_ids)}, []
    known = [genotype for genotype in genotypes if genotype.fish_id in rows]
    if strays := [genotype.fish_id for genotype in genotypes if genotype.fish_id not in rows]:
        notes.append(
            f"Left out {counted(len(strays), 'genotype')} of no fish in the fish table: {listed(strays, 'and')}."
        )
    spelt = {locus: column_key(locus) for locus in sorted({locus for genotype in known for locus in genotype.calls})}
    loci = {key: column for column, key in enumerate(sorted(set(spelt.values())))}
    if absent := [locus for locus, key in spelt.items() if key not in {column_key(row.locus) for row in baseline}]:
        raise Refusal(f"The genotypes have a locus that is missing from the baseline: {listed(absent, 'and')}.")

    of_fish = np.zeros((len(fish_ids), 2, len(loci)), np.int8)
    columns = {locus: loci[key] for locus, key in spelt.items()}
    for genotype in known:
        copies = np.fromiter(genotype.calls.values(), np.int8)
        of_fish[rows[genotype.fish_id]][:, [columns[locus] for locus in genotype.calls]] = copies, 2 - copies
    if ungenotyped := int((~of_fish.any(axis=(1, 2))).sum()):
        notes.append(f"{ungenotyped:,} of the {len(fish_ids):,} fish have no genotype.")
    if others := sorted({row.stock for row in baseline}.difference(stocks)):
        notes.append(f"Left out the baseline of {listed(others, 'and')}, which the stocks table lacks.")
    return Alleles(_of_stocks(stocks, baseline, list(loci)), of_fish.reshape(len(fish_ids), 2 * len(loci)), notes)


def _of_stocks(stocks: Sequence[str], baseline: Sequence[Baseline], loci: list[str]) -> NDArray[np.float64]:
    rows = {(row.stock, column_key(row.locus)): row for row in baseline}
    if absent := [stock for stock in stocks if all(row.stock != stock for row in baseline)]:
        raise Refusal(f"A stock is missing from the baseline: {listed(absent, 'and')}.")
    if absent := [f"{locus} of {stock}" for stock in stocks for locus in loci if (stock, locus) not in rows]:
        raise Refusal(f"A locus is missing from the baseline: {listed(absent, 'and')}.")
    if over := [f"{row.locus} of {row.stock}" for row in baseline if row.allele_count > row.alleles_scored]:
        raise Refusal(f"In the baseline, allele_count is above alleles_scored for {listed(over, 'and')}.")
    counts = np.array([[rows[stock, locus].allele_count for locus in loci] for stock in stocks], float)
    scored = np.array([[rows[stock, locus].alleles_scored for locus in loci] for stock in stocks], float)
    return np.hstack([counts, scored - counts])
