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
from forms.wording import counted, listed, quoted

_REQUIRED = ("sample_type", "repunit", "collection", "indiv")
_MISSING = ("", "NA")
_SUFFIX = re.compile(r"(?:[._ -]+(?:[0-9]+|[ab])|[12ab])$", re.IGNORECASE)
_Line = tuple[int, list[str]]


def parse_rubias(text: str, name: str, first_locus: str | None = None) -> Genotypes:
    """`first_locus` is needed only where the headers do not show which columns are pairs."""
    lines = _lines(text, name)
    if not any(map(_is_header, lines)) and (absent := _absent(lines[0][1])):
        raise Refusal(
            f"{name} is not a Genepop file, having no `Pop` line, or a rubias table: it has no column {listed(absent)}."
        )
    return rubias_of(lines, name, first_locus)


def rubias_of(
    lines: list[_Line],
    name: str,
    first_locus: str | None = None,
    advice: str = "Name the first locus with --first-locus.",
) -> Genotypes:
    """From numbered rows of cells. `advice` is the way out if the pairs of columns cannot be told."""
    if not lines:
        raise Refusal(f"{name} is empty.")
    titles = next((index for index, line in enumerate(lines) if _is_header(line)), 0)
    (_, header), *rows = lines[titles:]
    if absent := _absent(header):
        raise Refusal(f"{name} is not a rubias table: it has no column {listed(absent)}.")
    (_, header), *rows = _without_spare_columns([lines[titles], *(row for row in rows if row[1] != header)])
    keys = [column_key(cell) for cell in header]
    at = {key: keys.index(key) for key in _REQUIRED}
    start = _first_locus(header, max(at.values()) + 1, name, first_locus, advice)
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
    notes += [f"{name}: skipped {counted(titles, 'title row')} above the column names."] if titles else []
    return Genotypes(loci, fish, notes)


def _without_spare_columns(lines: list[_Line]) -> list[_Line]:
    """Spreadsheets add empty columns on the right. The first may be the second column of a haploid locus."""
    header = lines[0][1]
    width = len(header)
    while not any(any(cells[width - 1 :]) for _, cells in lines):
        width -= 1
    width += width < len(header) and not _is_pair(*header[width - 2 : width])
    return [(number, cells if any(cells[width:]) else cells[:width]) for number, cells in lines]


def _absent(header: list[str]) -> list[str]:
    keys = set(map(column_key, header))
    return [key for key in _REQUIRED if key not in keys]


def _is_header(line: _Line) -> bool:
    return not _absent(line[1])


def _lines(text: str, name: str) -> list[_Line]:
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        lines = [(number, [cell.strip() for cell in cells]) for number, cells in enumerate(reader, 1)]
    except csv.Error:
        raise Refusal(f'{name}, line {reader.line_num}: a cell is too long, or a quote (") is not closed.') from None
    if not (filled := [line for line in lines if any(line[1])]):
        raise Refusal(f"{name} is empty.")
    return filled


def _first_locus(header: list[str], earliest: int, name: str, given: str | None, advice: str) -> int:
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
            f"columns. {advice}"
        )
    return start


def _is_pair(first: str, second: str) -> bool:
    stem = _SUFFIX.sub("", second)
    numbered = stem == _SUFFIX.sub("", first) and first[-1:].lower() + second[-1:].lower() in ("12", "ab")
    return bool(first) and (not second or first in (second, stem) or numbered)
