"""Reading a genotype file of either format."""

from pathlib import Path

from forms.labs.genepop import is_genepop, parse_genepop
from forms.labs.genotypes import Genotypes
from forms.labs.rubias import parse_rubias
from forms.text_files import read_text


def read_genotype_file(path: Path, *, encoding: str | None = None, first_locus: str | None = None) -> Genotypes:
    """The contents decide the format, since laboratories use many file endings."""
    text, notes = read_text(path, encoding=encoding)
    read = parse_genepop(text, path.name) if is_genepop(text) else parse_rubias(text, path.name, first_locus)
    return Genotypes(read.loci, read.fish, notes + read.notes)
