"""Fish that are measured one at a time: what all such forms share, and the harvest and escapement samples."""

import datetime as dt
from collections.abc import Iterator
from functools import partial
from itertools import islice, takewhile
from operator import eq
from typing import Annotated

from forms.fields import Code, Plain, Text, Whole, YesNo
from forms.fish_fields import (
    Age,
    Card,
    Latitude,
    Longitude,
    RadioFrequency,
    RadioPulse,
    RiverMile,
    Site,
    Species,
    TagColor,
    TagNumber,
    TimeOfDay,
)
from forms.lookup import Lookup, Stored
from forms.problems import clash, error, warning
from forms.programmes.tags import TAG_INDEXES, radio_tag_is_whole, radio_tag_was_deployed
from forms.record import Context, Problems, Record, rule
from forms.study import Study

FISH_FORMS = ("harvest_sample", "gillnet_catch", "escapement_sample")
VIAL_INDEX = ("gsi_collection", "vial_number")
_BLANKS_IN_A_RUN = 50


def fish_in_vial(lookup: Lookup, collection: str, number: int) -> Iterator[Stored]:
    for form in FISH_FORMS:
        find = partial(lookup.find, form, gsi_collection=collection, vial_number=number)
        yield from lookup.remembered(("vial", form, collection, number), find)


class SampledFish(Record):
    """The fields and rules of a fish that is measured, scaled and clipped for genetics."""

    species: Species = None
    sex: Annotated[str | None, Code("Sex", codes="sex")] = None
    length_mm: Annotated[int | None, Whole("Length", unit="mm", low=1, help="Mid-eye to fork")] = None
    skin_color: Annotated[str | None, Code("Skin", codes="skin_color")] = None
    scale_card: Annotated[str | None, Card("Card", advance=True, group="card")] = None
    fish_number: Annotated[
        int | None, Whole("Position", low=1, advance=True, group="card", help="On the scale card")
    ] = None
    age: Annotated[str | None, Age("Age", office=True, help="European notation, such as 1.3")] = None
    age_error: Annotated[str | None, Code("Age error", codes="age_error", office=True)] = None
    gsi_collection: Annotated[str | None, Text("Collection", codes="collection", carry=True, group="vial")] = None
    vial_number: Annotated[int | None, Whole("Vial", low=1, advance=True, group="vial")] = None
    radio_frequency: RadioFrequency = None
    pulse_code: RadioPulse = None

    @classmethod
    def implied(cls, values: dict[str, Plain], study: Study, date: dt.date | None) -> dict[str, Plain]:
        if "vial_number" not in values or "gsi_collection" in values:
            return {}
        collection = study.default_collection(cls.form_name, date)
        return {"gsi_collection": collection} if collection else {}

    @rule
    def _length_is_likely(self, context: Context) -> Problems:
        species, length = context.study.species.get(self.species or ""), self.length_mm
        if species is None or length is None:
            return
        possible, usual = species.possible_length_mm, species.usual_length_mm
        at_age = species.length_at_age_mm.get(self.age or "")
        if not possible[0] <= length <= possible[1]:
            message = f"{length} mm is impossible for {species.name} ({_span(possible)}). Measure again."
            yield error("length_impossible", "length_mm", message)
        elif usual and not usual[0] <= length <= usual[1]:
            message = f"{length} mm is unusual for {species.name} ({_span(usual)})."
            yield warning("length_unusual", "length_mm", message, length)
        elif at_age and not at_age[0] <= length <= at_age[1]:
            message = f"{length} mm is unlikely at age {self.age} ({_span(at_age)})."
            yield warning("length_unlikely_for_age", "length_mm", message, f"{length} at {self.age}")

    @rule
    def _radio_tag_is_whole(self, context: Context) -> Problems:
        yield from radio_tag_is_whole(context)

    @rule
    def _card_position_is_its_own(self, context: Context) -> Problems:
        positions = context.study.limits.card_positions
        if self.fish_number and self.fish_number > positions:
            message = f"A card has positions 1 to {positions}, not {self.fish_number}. Start the next card."
            yield error("position_off_card", "fish_number", message)
        elif self.scale_card and self.fish_number:
            for form in FISH_FORMS:
                same = context.crew_day(form).matching(scale_card=self.scale_card, fish_number=self.fish_number)
                if other := next(context.others(same), None):
                    place = f"Card {self.scale_card}, position {self.fish_number}"
                    yield clash("card_used_twice", "fish_number", place, other)
                    return

    @rule
    def _vial_is_its_own(self, context: Context) -> Problems:
        if self.vial_number is None:
            return
        if not self.gsi_collection:
            if self.date:
                yield error("vial_without_collection", "gsi_collection", "A vial needs its collection.")
            return
        vial = f"Vial {self.gsi_collection} {self.vial_number}"
        fish = context.others(fish_in_vial(context.lookup, self.gsi_collection, self.vial_number))
        if other := next(fish, None):
            yield clash("vial_used_twice", "vial_number", vial, other)
            return
        for entry in context.lookup.find(
            "genetic_vial", gsi_collection=self.gsi_collection, vial_number=self.vial_number
        ):
            if entry["source"] == "guide_kit":
                yield clash("vial_used_twice", "vial_number", vial, entry)
            elif entry["status"] == "void":
                yield warning("vial_is_void", "vial_number", f"{vial} is marked void. Check the number.", vial)

    @rule
    def _vial_follows_the_last(self, context: Context) -> Problems:
        number, collection, lookup = self.vial_number, self.gsi_collection, context.lookup
        if not number or not collection or not self.crew:
            return
        last = lookup.highest(self.form_name, "vial_number", below=number, gsi_collection=collection, crew=self.crew)
        if last is None or last["vial_number"] == number - 1 or last.id == context.record_id:
            return
        if not any(
            lookup.find(f, gsi_collection=collection, vial_number=number - 1) for f in (*FISH_FORMS, "genetic_vial")
        ):
            message = f"Vial {number} follows vial {last['vial_number']}, which leaves a gap. Check the rack."
            yield warning("vial_gap", "vial_number", message, number)

    @rule
    def _values_are_not_stuck(self, context: Context) -> Problems:
        """A long run of one value often means that a field is not being looked at. It warns once for each run."""
        limits = context.study.limits
        for field, length in (("length_mm", limits.equal_lengths_in_a_row), ("sex", limits.one_sex_in_a_row)):
            if (value := context.values.get(field)) is None:
                continue
            earlier = context.crew_day().before(context.record_id, length + _BLANKS_IN_A_RUN)
            filled = (fish.values[field] for fish in reversed(earlier) if field in fish.values)
            if 1 + len(list(islice(takewhile(partial(eq, value), filled), length))) == length:
                what = f"are {value} mm" if field == "length_mm" else f"are of sex {value}"
                yield warning(f"run_of_{field}", field, f"{length} fish in a row {what}.", value)


def _span(limits: tuple[float, float]) -> str:
    return f"{limits[0]:,.0f} to {limits[1]:,.0f} mm"


class HarvestSample(SampledFish):
    """A fish that an angler kept."""

    form_name = "harvest_sample"
    form_title = "Harvest sample"
    form_programme = "harvest"
    form_indexes = (VIAL_INDEX, ("radio_frequency", "pulse_code"))
    form_routine = ("location", "species", "sex", "length_mm", "scale_card", "fish_number", "vial_number")

    time: TimeOfDay = None
    location: Annotated[str | None, Code("Location", codes="location", required=True, carry=True)] = None
    river_mile: RiverMile = None
    latitude: Latitude = None
    longitude: Longitude = None
    already_sampled: Annotated[bool | None, YesNo("Already sampled", help="By another crew or a guide")] = None

    @rule
    def _radio_tag_was_deployed(self, context: Context) -> Problems:
        yield from radio_tag_was_deployed(context)

    @rule
    def _is_not_entered_twice(self, context: Context) -> Problems:
        if self.time:
            yield from context.double_entry("length_mm", "time", "species", "sex", "location")


class EscapementSample(SampledFish):
    """A live fish at a weir, or a carcass on the spawning grounds."""

    form_name = "escapement_sample"
    form_title = "Escapement sample"
    form_programme = "escapement"
    form_indexes = (VIAL_INDEX, *TAG_INDEXES)
    form_routine = ("site", "condition", "species", "sex", "length_mm", "scale_card", "fish_number", "vial_number")

    time: TimeOfDay = None
    site: Site = None
    condition: Annotated[str | None, Code("Condition", codes="condition", carry=True)] = None
    tag_number: TagNumber = None
    tag_color: TagColor = None
    adipose_clipped: Annotated[bool | None, YesNo("Adipose clipped")] = None
    river_mile: RiverMile = None
    latitude: Latitude = None
    longitude: Longitude = None
    already_sampled: Annotated[bool | None, YesNo("Already sampled")] = None

    @rule
    def _radio_tag_was_deployed(self, context: Context) -> Problems:
        yield from radio_tag_was_deployed(context)

    @rule
    def _is_not_entered_twice(self, context: Context) -> Problems:
        if self.time:
            yield from context.double_entry("length_mm", "time", "species", "sex", "site")
