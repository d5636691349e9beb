"""Genepop files."""

import re
from collections import Counter
from functools import lru_cache

from forms.errors import Refusal
from forms.labs.genotypes import Call, Fish, Genotypes
from forms.wording import counted, listed, quoted

_POP = re.compile(r"^[ \t]*pop[ \t]*$", re.IGNORECASE | re.MULTILINE)
_GENOTYPE = re.compile(r"[0-9]{2,4}|[0-9]{6}")
_Entry = tuple[int, str, list[str]]
"""A fish's first line, its identifier and its genotypes."""


def is_genepop(text: str) -> bool:
    return bool(_POP.search(text))


def parse_genepop(text: str, name: str) -> Genotypes:
    """Each `Pop` block becomes a collection."""
    lines = [line.strip() for line in text.split("\n")]
    starts = [index for index, line in enumerate(lines) if index and _POP.match(line)]
    if not starts:
        raise Refusal(f"{name} is not a Genepop file: it needs a title line, locus names, and then a line `Pop`.")
    loci = [locus for line in lines[1 : starts[0]] for part in line.split(",") if (locus := part.strip())]
    if not loci:
        raise Refusal(f"{name}, line {starts[0] + 1}: no locus is named between the title line and `Pop`.")
    if twice := [locus for locus, count in Counter(loci).items() if count > 1]:
        raise Refusal(f"{name}: the locus {quoted(twice[0])} is named twice.")

    blocks = [_entries(lines, start, end, name) for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)]
    widths: dict[str, int] = {}
    fish, halves = [], []
    for collection, block in zip(_collections(blocks, name), blocks, strict=True):
        for line, identifier, words in block:
            place = f"{name}, line {line}"
            if len(words) != len(loci):
                found = f"{counted(len(words), 'genotype')} for {counted(len(loci), 'locus', 'loci')}"
                raise Refusal(f"{place}: the fish {quoted(identifier)} has {found}.")
            calls = {}
            for locus, word in zip(loci, words, strict=True):
                if (call := _call(word)) is None:
                    raise Refusal(f"{place}: {quoted(word)} at {quoted(locus)} is not alleles of 2 or 3 digits.")
                # A changed width is a lost leading zero or a cut file, and would read as other alleles.
                if word.strip("0") and widths.setdefault(locus, len(word)) != len(word):
                    raise Refusal(f"{place}: {word} at {quoted(locus)} lacks the {widths[locus]} digits used above.")
                if "0" not in call:
                    calls[locus] = call
                elif word.strip("0"):
                    halves.append(str(line))
            fish.append(Fish(identifier, collection, "", calls, place=place))
    where = listed(dict.fromkeys(halves), "and")
    notes = [f"{name}: a genotype with one of its two alleles was read as missing, on line {where}."] if halves else []
    return Genotypes(loci, fish, notes)


def _entries(lines: list[str], start: int, end: int, name: str) -> list[_Entry]:
    entries: list[_Entry] = []
    for number, line in enumerate(lines[start + 1 : end], start + 2):
        identifier, comma, rest = line.partition(",")
        if comma:
            entries.append((number, identifier.strip(), rest.split()))
        elif entries:
            entries[-1][2].extend(line.split())
        elif line:
            raise Refusal(f"{name}, line {number}: a fish needs a comma between its identifier and its genotypes.")
    if not entries:
        raise Refusal(f"{name}, line {start + 1}: no fish follows this `Pop`.")
    return entries


def _collections(blocks: list[list[_Entry]], name: str) -> list[str]:
    """Blocks have no names. One takes what its identifiers share, unless another block would take the same."""
    stems = [{identifier.rpartition("_")[0] or identifier for _, identifier, _ in block} for block in blocks]
    shared = [min(stem) if len(stem) == 1 else "" for stem in stems]
    uses = Counter(shared)
    return [stem if stem and uses[stem] == 1 else f"{name} pop {number}" for number, stem in enumerate(shared, 1)]


@lru_cache(maxsize=8192)
def _call(word: str) -> Call | None:
    if not _GENOTYPE.fullmatch(word):
        return None
    half = len(word) // 2
    # Without padding, an allele is the same in a two-digit file, a three-digit file and a rubias table.
    return tuple(str(int(allele)) for allele in ((word,) if half == 1 else (word[:half], word[half:])))
