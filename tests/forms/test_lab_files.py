"""The readers of genotype files."""

import random

import pytest

from forms.errors import Refusal
from forms.labs.genepop import parse_genepop
from forms.labs.genotypes import Fish, Genotypes
from forms.labs.matching import matching_groups
from forms.labs.rubias import parse_rubias

HEAD = "sample_type,repunit,collection,indiv"


def made_up(chance):
    """Each locus's ploidy and allele width, and some fish. The first fish has every locus."""
    loci = {f"Ots_{n}.{chance.randrange(99)}": (chance.choice((1, 2, 2)), chance.choice((2, 3))) for n in range(7)}
    fish = [
        {
            locus: tuple(str(chance.randrange(1, 10**width)) for _ in range(ploidy))
            for locus, (ploidy, width) in loci.items()
            if not index or chance.random() > 0.2
        }
        for index in range(9)
    ]
    return loci, fish


@pytest.mark.parametrize("seed", range(20))
def test_genepop_reads_back_however_it_is_laid_out(seed):
    chance = random.Random(seed)
    loci, fish = made_up(chance)
    lines = ["Pop, a title", chance.choice((", ", "\n")).join(loci)]
    for index, calls in enumerate(fish):
        lines += [] if index % 3 else [chance.choice(("Pop", "POP ", "pop"))]
        words = ["".join(a.zfill(width) for a in calls.get(locus, "0" * n)) for locus, (n, width) in loci.items()]
        lines.append(f"K_{index // 3}_{index} ," + "".join(chance.choice(" \t\n") + word for word in words))
    read = parse_genepop("\n".join(lines), "a.gen")
    assert read == Genotypes(list(loci), [Fish(f"K_{n // 3}_{n}", f"K_{n // 3}", "", c) for n, c in enumerate(fish)])


@pytest.mark.parametrize("seed", range(20))
def test_rubias_reads_back_whatever_the_second_header(seed):
    chance = random.Random(seed)
    loci, fish = made_up(chance)
    pairs = (f"{locus},{chance.choice((locus, '', f'{locus}.1', f'{locus}_b'))}" for locus in loci)
    lines = [f"{HEAD},port,{','.join(pairs)}"]
    for index, calls in enumerate(fish):
        cells = (cell for locus in loci for cell in (*calls.get(locus, ()), "NA", "NA")[:2])
        lines.append(f"mixture,NA,c,f{index},Kenai,{','.join(cells)}")
    read = parse_rubias("\n".join(lines).replace(",", chance.choice(",;\t")), "a.csv")
    details = {"sample_type": "mixture", "port": "Kenai"}
    assert read == Genotypes(list(loci), [Fish(f"f{n}", "c", "", calls, details) for n, calls in enumerate(fish)])


def test_genepop_keeps_nameless_fish_and_blocks_apart_and_notes_half_a_genotype():
    read = parse_genepop("t\nA\npop\n,0100\n,0102\npop\nx,0101\npop\nx,0101", "a.gen")
    assert [fish.collection[-1] for fish in read.fish] == ["1", "1", "2", "3"]
    assert read.missing == 1
    assert "line 4" in read.notes[0]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("t\nA,B\nPop\nf,0101", "line 4.*1 genotype for 2 loci"),
        ("t\nA\nPop\nf,0101\ng,101", "line 5.*4 digits"),
        ("t\nA\nPop\nf,01x1", "line 4.*not alleles"),
        ("t\nA\nPop\nf 0101", "line 4.*comma"),
        ("t\nA,A\nPop\nf,0101 0101", "named twice"),
        ("t\nA\nPop\nf,0101\nPop", "line 5.*no fish"),
    ],
)
def test_bad_genepop_is_refused(text, said):
    with pytest.raises(Refusal, match=said):
        parse_genepop(text, "a.gen")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "empty"),
        ("a,b\n1,2", "no column sample_type"),
        (f"{HEAD},A,A.1\nmixture,NA,c,f,1,2\nmixture,NA,c,g,1,NA", "row 3.*one of its two"),
        (f"{HEAD},A,A.1\nmixture,NA,c,f,1", "row 2.*5 cells"),
        (f"{HEAD},A,A.1,B,C,C.1\nmixture,NA,c,f,1,1,1,1,1", "--first-locus"),
    ],
)
def test_bad_rubias_is_refused(text, said):
    with pytest.raises(Refusal, match=said):
        parse_rubias(text, "a.csv")


def test_the_first_locus_can_be_named():
    read = parse_rubias(f"{HEAD},port,A,x\nmixture,NA,c,f,Kenai,1,2", "a.csv", "A")
    assert read.fish[0].calls == {"A": ("1", "2")}


def test_a_match_allows_one_slip_in_twenty_and_needs_enough_loci():
    loci = [str(n) for n in range(20)]
    calls = dict.fromkeys(loci, ("1", "2"))
    variants = [
        calls,
        dict.fromkeys(loci, ("2", "1")) | {"0": ("1", "1")},
        calls | {"1": ("2", "2"), "2": ("2", "2")},
        {locus: calls[locus] for locus in loci[:9]},
        {},
    ]
    assert matching_groups(Genotypes(loci, [Fish("", "", "", variant) for variant in variants])) == [[0, 1]]
