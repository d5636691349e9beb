"""The genotype tables of the R package rubias.

The general table reader does not suit them: locus names must keep their spelling, and a pair may share one header.
"""

import csv
import io
import re
from collections import Counter

from forms.errors import Refusal
from forms.labs.genotypes import Call, Fish, Genotypes
from forms.tables import column_key
from forms.wording import listed, quoted

_REQUIRED = ("sample_type", "repunit", "collection", "indiv")
_MISSING = ("", "NA")
_SUFFIX = re.compile(r"(?:[._ -]+(?:[0-9]+|[ab])|[12ab])$", re.IGNORECASE)


def parse_rubias(text: str, name: str, first_locus: str | None = None) -> Genotypes:
    """`first_locus` is needed only where the headers do not show which columns are pairs."""
    (_, header), *rows = _lines(text, name)
    keys = [column_key(cell) for cell in header]
    if absent := [key for key in _REQUIRED if key not in keys]:
        raise Refusal(
            f"{name} is not a Genepop file, having no `Pop` line, or a rubias table: it has no column {listed(absent)}."
        )
    at = {key: keys.index(key) for key in _REQUIRED}
    start = _first_locus(header, max(at.values()) + 1, name, first_locus)
    loci = header[start::2]
    if faulty := [locus for locus, count in Counter(loci).items() if count > 1 or not locus]:
        raise Refusal(f"{name}: each locus needs a name of its own, and {quoted(faulty[0])} is not one.")
    for number, cells in rows:
        if len(cells) != len(header):
            raise Refusal(f"{name}, row {number}: there are {len(cells)} cells under {len(header)} column names.")
    if not rows:
        raise Refusal(f"{name} has column names but no fish.")

    described = {
        index: header[index] if keys[index] and keys.count(keys[index]) == 1 else f"column {index + 1}"
        for index in range(start)
        if index not in at.values()
    }
    diploid = [any(cells[index] not in _MISSING for _, cells in rows) for index in range(start + 1, len(header), 2)]
    # Every fish shares the few distinct calls, which keeps a large baseline small in memory.
    shared: dict[Call, Call] = {}
    fish = []
    for number, cells in rows:
        place = f"{name}, row {number}"
        kind, repunit, collection, indiv = ("" if cells[at[key]] in _MISSING else cells[at[key]] for key in _REQUIRED)
        if kind.lower() not in ("reference", "mixture"):
            raise Refusal(f"{place}: the sample_type {quoted(kind)} is not reference or mixture.")
        if not (collection and indiv):
            raise Refusal(f"{place}: a fish needs both a collection and an indiv.")
        calls = {}
        for locus, two, first, second in zip(loci, diploid, cells[start::2], cells[start + 1 :: 2], strict=True):
            if two and (first in _MISSING) != (second in _MISSING):
                raise Refusal(f"{place}: {quoted(locus)} has only one of its two alleles. Give both, or NA for both.")
            if first not in _MISSING:
                call = (first, second) if two else (first,)
                calls[locus] = shared.setdefault(call, call)
        details = {"sample_type": kind.lower()} | {title: cells[index] for index, title in described.items()}
        fish.append(Fish(indiv, collection, repunit, calls, details, place))
    notes = [f"{name}: kept {listed(described.values(), 'and')} as description, not as loci."] if described else []
    return Genotypes(loci, fish, notes)


def _lines(text: str, name: str) -> list[tuple[int, list[str]]]:
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        lines = [(number, [cell.strip() for cell in cells]) for number, cells in enumerate(reader, 1)]
    except csv.Error:
        raise Refusal(f'{name}, line {reader.line_num}: a cell is too long, or a quote (") is not closed.') from None
    if not (filled := [line for line in lines if any(line[1])]):
        raise Refusal(f"{name} is empty.")
    return filled


def _first_locus(header: list[str], earliest: int, name: str, given: str | None) -> int:
    if given:
        if given not in header[earliest:]:
            raise Refusal(f"{name} has no column {quoted(given)} after {listed(_REQUIRED, 'and')}.")
        start = header.index(given, earliest)
        if (len(header) - start) % 2:
            raise Refusal(f"{name} has an odd number of columns from {quoted(given)} on. A locus takes two.")
        return start
    start = len(header)
    while start - 2 >= earliest and _is_pair(*header[start - 2 : start]):
        start -= 2
    # A pair further left means that some locus between is misnamed or has lost a column.
    if start == len(header) or any(_is_pair(*header[index : index + 2]) for index in range(earliest, start - 1)):
        raise Refusal(
            f"{name}: cannot tell where the loci start, since {quoted(header[start - 1])} is not one of a pair of "
            "columns. Name the first locus with --first-locus."
        )
    return start


def _is_pair(first: str, second: str) -> bool:
    stem = _SUFFIX.sub("", second)
    numbered = stem == _SUFFIX.sub("", first) and first[-1:].lower() + second[-1:].lower() in ("12", "ab")
    return bool(first) and (not second or first in (second, stem) or numbered)
