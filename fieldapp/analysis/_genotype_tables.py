"""SNP calls as a table, which has a column for each locus or else a row for each call."""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from fieldapp.analysis._rows import MISSING, Findings
from fieldapp.estimators._bayes.genetics import Genotype
from forms.tables import column_key, read_table
from forms.values import parse_whole
from forms.wording import listed, quoted

GENOTYPE_COLUMNS = {
    "fish_id (text)": "",
    "a column for each locus (0 | 1 | 2)": "Copies of the counted allele. A blank is no call.",
    "or else locus (text) and allele_count (0 | 1 | 2)": "With a row for each call",
}
_MOST_PROBLEMS = 20


def read_genotypes(path: Path, findings: Findings) -> list[Genotype]:
    table = read_table(path)
    findings.notes += table.notes
    if "fish_id" not in table.columns:
        findings.problems.append(
            f"{table.name} has no column fish_id. Its columns are {listed(map(quoted, table.columns), 'and')}."
        )
        return []
    is_long = {"locus", "allele_count"} <= set(table.columns)
    loci = [column for column in table.columns if column != "fish_id"]
    fish: dict[str, dict[str, int]] = {}
    problems = []
    for row in table.rows:
        cells, place = row.cells, f"{table.name}, row {row.number}"
        if not cells["fish_id"] or (is_long and not cells["locus"]):
            problems.append(f"{place}, column {'locus' if cells['fish_id'] else 'fish_id'}: the cell is blank.")
            continue
        if not is_long and cells["fish_id"] in fish:
            problems.append(f"{place}: fish {quoted(cells['fish_id'])} has an earlier row. Keep one.")
        calls = fish.setdefault(cells["fish_id"], {})
        for locus, column in (
            [(column_key(cells["locus"]), "allele_count")] if is_long else zip(loci, loci, strict=True)
        ):
            try:
                copies = _copies(cells[column])
            except ValueError:
                problems.append(f"{place}, column {column}: {quoted(cells[column])} is not a call of 0, 1 or 2.")
                continue
            if copies is not None and calls.setdefault(locus, copies) != copies and is_long:
                problems.append(f"{place}: fish {quoted(cells['fish_id'])} has another call at {locus}. Keep one.")
    findings.problems += problems[:_MOST_PROBLEMS]
    if len(problems) > _MOST_PROBLEMS:
        findings.problems.append(f"{table.name} has {len(problems) - _MOST_PROBLEMS:,} more such problems.")
    return [Genotype.model_construct(fish_id=id, calls=calls) for id, calls in fish.items()]


def genotype_cells(genotypes: Sequence[Genotype]) -> tuple[list[str], Iterator[dict[str, object]]]:
    loci = sorted({locus for genotype in genotypes for locus in genotype.calls})
    return ["fish_id", *loci], ({"fish_id": one.fish_id, **dict.fromkeys(loci), **one.calls} for one in genotypes)


@cache
def _copies(text: str) -> int | None:
    if not text or text.lower() in MISSING:
        return None
    if (copies := parse_whole(text)) not in (0, 1, 2):
        raise ValueError(text)
    return copies
