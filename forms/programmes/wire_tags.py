"""Coded wire tags: the smolt that get them, and the harvests that are searched for them."""

import re
from bisect import bisect_left
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from operator import itemgetter
from typing import Annotated

from forms.fields import Code, Reading, Serial, Text, Whole
from forms.fish_fields import Site, TimeOfDay
from forms.lookup import Lookup, Stored
from forms.problems import clash, error, warning
from forms.record import Context, Problems, Record, at_most, rule
from forms.wording import counted

_MOST_HEADS = 1000
_Species = Annotated[str | None, Code("Species", codes="species", carry=True)]


def head_numbers(text: str) -> list[str]:
    """Each number of a list such as `004101-004103 004110`, with its leading zeros."""
    numbers: list[str] = []
    for part in re.findall(r"[^\s,;]+", re.sub(r" ?[-–] ?", "-", " ".join(text.split()))):
        if not (run := re.fullmatch(r"([0-9]{1,12})(?:-([0-9]{1,12}))?", part)):
            raise ValueError("is not a list of head numbers such as 4101-4103 4110")
        first, last = int(run[1]), int(run[2] or run[1])
        if last < first:
            raise ValueError(f"has the run {part}, which goes backwards: write both ends in full")
        if len(numbers) + last - first >= _MOST_HEADS:
            raise ValueError(f"names more than {_MOST_HEADS:,} heads")
        numbers += [f"{number:0{len(run[1])}}" for number in range(first, last + 1)]
    if not numbers:
        raise ValueError("has no head number")
    return numbers


@dataclass(frozen=True)
class HeadNumbers(Text):
    """The numbers on the straps that go to the tag lab, singly or in runs."""

    def parse(self, text: str, reading: Reading) -> str:
        if re.fullmatch(r"[0-9]{1,3},[0-9]{3}", text):
            raise ValueError("could be one number or two: leave the comma out, or put a space after it")
        if twice := [number for number, times in Counter(map(int, head_numbers(text))).items() if times > 1]:
            raise ValueError(f"names head {twice[0]} twice")
        return super().parse(text, reading)


class SmoltShift(Record):
    """One shift's marking with one tag code, and the sample of it that was held overnight."""

    form_name = "smolt_shift"
    form_title = "Smolt shift"
    form_programme = "wire_tags"
    form_routine = ("species", "site", "tag_code", "marked", "held", "survived", "retained")
    # Smolt leave months before the adults' season.
    form_seasonal = False

    time: TimeOfDay = None
    site: Site = None
    species: _Species = None
    tag_code: Annotated[str | None, Serial("Tag code", required=True, carry=True, help="As on the spool")] = None
    marked: Annotated[int | None, Whole("Marked", required=True, help="Clipped and tagged, held fish included")] = None
    held: Annotated[int | None, Whole("Held", help="Overnight")] = None
    survived: Annotated[int | None, Whole("Survived", help="Held fish alive the next day")] = None
    retained: Annotated[int | None, Whole("Kept their tag", help="Of those that survived")] = None

    @rule
    def _parts_fit_their_wholes(self, context: Context) -> Problems:
        for part, whole in (("held", "marked"), ("survived", "held"), ("retained", "survived")):
            yield from at_most(context, part, whole)
            if whole != "marked" and part in context.values and whole not in context.values:
                yield error(f"{part}_without_{whole}", whole, f"The number {part} needs the number {whole}.")

    @rule
    def _sample_did_well(self, context: Context) -> Problems:
        limits = context.study.limits
        for field, some, total, lowest, what in (
            ("survived", self.survived, self.held, limits.smolt_survival, "survived"),
            ("retained", self.retained, self.survived, limits.tag_retention, "kept their tag"),
        ):
            if some is not None and total and some / total < lowest:
                message = f"Only {some:,} of {total:,} {what}, which is under {lowest * 100:g}%."
                yield warning(f"few_{field}", field, message, f"{some}/{total}")

    @rule
    def _is_not_entered_twice(self, context: Context) -> Problems:
        yield from context.double_entry("marked", "tag_code", "site", any_crew=True)


class CwtSample(Record):
    """One lot of harvested fish, looked over for adipose clips. Its date is the day that they were caught."""

    form_name = "cwt_sample"
    form_title = "Wire-tag sample"
    form_programme = "wire_tags"
    form_routine = (
        "fishery",
        "species",
        "statistical_area",
        "processor",
        "examined",
        "adipose_clipped",
        "heads_taken",
        "head_numbers",
    )
    # Fisheries at sea open before the fish reach the river.
    form_seasonal = False

    time: TimeOfDay = None
    fishery: Annotated[str | None, Text("Fishery", codes="fishery", required=True, carry=True)] = None
    statistical_area: Annotated[
        str | None, Serial("Stat. area", carry=True, help="Blank for fish from several areas")
    ] = None
    processor: Annotated[str | None, Text("Processor", codes="processor", carry=True)] = None
    species: _Species = None
    examined: Annotated[int | None, Whole("Examined", required=True, help="Clipped fish included")] = None
    adipose_clipped: Annotated[int | None, Whole("Adipose clipped", required=True)] = None
    heads_taken: Annotated[int | None, Whole("Heads taken")] = None
    head_numbers: Annotated[str | None, HeadNumbers("Head numbers", longest=4000, help="Such as 4101-4103 4110")] = None
    checked: Annotated[int | None, Whole("Checked for a tag", help="Clipped fish passed over a detector")] = None
    tagged: Annotated[int | None, Whole("Tag detected", help="Of those checked")] = None

    @rule
    def _parts_fit_their_wholes(self, context: Context) -> Problems:
        yield from at_most(context, "adipose_clipped", "examined")
        yield from at_most(context, "heads_taken", "adipose_clipped")
        yield from at_most(context, "checked", "adipose_clipped")
        yield from at_most(context, "tagged", "adipose_clipped" if self.checked is None else "checked")

    @rule
    def _every_head_has_a_number(self, context: Context) -> Problems:
        numbered, taken = len(head_numbers(self.head_numbers)) if self.head_numbers else 0, self.heads_taken or 0
        said = f"{counted(taken, 'head')} taken, but {counted(numbered, 'head number')}."
        if numbered > taken:
            yield error("more_numbers_than_heads", "heads_taken", f"{said} Correct one of them.")
        elif numbered < taken:
            yield warning("heads_without_numbers", "head_numbers", f"{said} The lab reports by number.", said)
        elif self.adipose_clipped and self.heads_taken is None:
            yield warning("heads_not_counted", "heads_taken", "Give the heads taken, even if 0.", "")

    @rule
    def _heads_are_its_own(self, context: Context) -> Problems:
        if not self.head_numbers or not self.date:
            return
        year = self.date.year
        heads = context.lookup.remembered(("heads", year), lambda: _heads_of(context.lookup, year))
        for number in head_numbers(self.head_numbers):
            place = bisect_left(heads, int(number), key=itemgetter(0))
            same = (sample for head, sample in heads[place : place + 2] if head == int(number))
            if other := next(context.others(same), None):
                yield clash("head_used_twice", "head_numbers", f"Head {number}", other)
                return

    @rule
    def _is_not_entered_twice(self, context: Context) -> Problems:
        lot = ("fishery", "statistical_area", "processor", "species", "adipose_clipped", "head_numbers")
        yield from context.double_entry("examined", *lot)


def _heads_of(lookup: Lookup, year: int) -> list[tuple[int, Stored]]:
    heads: list[tuple[int, Stored]] = []
    for sample in lookup.find("cwt_sample"):
        if sample["head_numbers"] and (sample["date"] or "").startswith(str(year)):
            # A list that cannot be read is flagged on its own record.
            with suppress(ValueError):
                heads += [(int(number), sample) for number in head_numbers(sample["head_numbers"])]
    return sorted(heads, key=itemgetter(0))
