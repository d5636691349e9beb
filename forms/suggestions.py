"""What the next record probably holds, so that a technician types only what is new."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from forms.fields import Plain
from forms.form import Form
from forms.lookup import Lookup, Stored
from forms.programmes.samples import FISH_FORMS
from forms.programmes.tags import is_recapture
from forms.programmes.telemetry import inventory
from forms.study import Study
from forms.values import parse_number

_DAYS_LOOKED_BACK = 7


def next_values(form: Form, lookup: Lookup, date: dt.date, crew: str) -> dict[str, Plain]:
    """The starting values of a crew's next record: those carried forward, and the next of each number."""
    study, shown = form.study.on(date), form.shown_fields(date)
    earlier = lookup.day(form.name, date.isoformat(), crew).records
    if "source" in shown:
        # A vial that was only marked in the rack view says nothing about the next kit.
        earlier = [record for record in earlier if record["source"]]
    values: dict[str, Plain] = {**form.defaults, "species": study.target_species}
    if earlier:
        values |= {
            name: earlier[-1][name] for name, field in shown.items() if field.carry and earlier[-1][name] is not None
        }
    values |= {"date": date.isoformat(), "crew": crew}

    for name, field in shown.items():
        if field.advance and not field.group:
            values[name] = max((record[name] or 0 for record in earlier), default=0) + 1
    if "count_number" in values:
        values |= _next_section(study, earlier)
    if "mesh_inches" in shown:
        values["mesh_inches"] = _next_mesh(study, earlier)
    if form.name == "radio_tag" and earlier and (earlier[-1]["pulse_code"] or "").isdecimal():
        values["pulse_code"] = f"{int(earlier[-1]['pulse_code']) + 1:02}"
    if "scale_card" in shown:
        values["scale_card"], values["fish_number"] = _next_card_position(study, lookup, date, crew)
    if "vial_number" in shown:
        used = next((record["gsi_collection"] for record in reversed(earlier) if record["gsi_collection"]), None)
        if collection := used or study.default_collection(form.name, date):
            values |= {"gsi_collection": collection, "vial_number": next_vial(form, lookup, collection, crew, earlier)}
    return {name: value for name, value in values.items() if name in shown and value is not None}


def _next_section(study: Study, earlier: list[Stored]) -> dict[str, Plain]:
    """A count goes through the study's sections before its number moves on."""
    sections = list(study.code_list("section"))
    if not sections:
        return {}
    number = earlier[-1]["count_number"] if earlier else None
    done = {record["section"] for record in earlier if record["count_number"] == number}
    left = [section for section in sections if section not in done]
    return {"count_number": number, "section": left[0]} if number and left else {"section": sections[0]}


def _next_mesh(study: Study, earlier: list[Stored]) -> float | None:
    meshes = [parse_number(code) for code in study.code_list("mesh_inches")]
    last = earlier[-1]["mesh_inches"] if earlier else None
    if not meshes:
        return last
    return meshes[(meshes.index(last) + 1) % len(meshes)] if last in meshes else meshes[0]


def _next_card_position(study: Study, lookup: Lookup, date: dt.date, crew: str) -> tuple[str | None, int | None]:
    fish = [one for form in FISH_FORMS for one in lookup.day(form, date.isoformat(), crew).records]
    carded = sorted((one for one in fish if one["scale_card"] and one["fish_number"]), key=lambda one: one.entered_at)
    if not carded:
        return "1", 1
    taken = {(one["scale_card"], one["fish_number"]) for one in carded}
    card, position = carded[-1]["scale_card"], carded[-1]["fish_number"]
    while (card, position) in taken:
        position += 1
        if position > study.limits.card_positions:
            card, position = _following(card), 1
    return card, position


def _following(card: str) -> str | None:
    """Card 9 is followed by 10, and card 3-09 by 3-10."""
    stem = card.rstrip("0123456789")
    digits = card[len(stem) :]
    return f"{stem}{int(digits) + 1:0{len(digits)}}" if digits else None


def next_vial(form: Form, lookup: Lookup, collection: str, crew: str, earlier: list[Stored]) -> int:
    """The first free vial after the crew's last. Void vials and other crews' are passed over."""
    today = (one for one in reversed(earlier) if one["vial_number"] and one["gsi_collection"] == collection)
    last = (
        next(today, None)
        or lookup.highest(form.name, "vial_number", gsi_collection=collection, crew=crew)
        or lookup.highest(form.name, "vial_number", gsi_collection=collection)
    )

    def is_free(number: int) -> bool:
        forms = (*FISH_FORMS, "genetic_vial")
        return not any(lookup.find(name, gsi_collection=collection, vial_number=number) for name in forms)

    return next(filter(is_free, count(last["vial_number"] + 1 if last else 1)))


@dataclass(frozen=True)
class RadioAdvice:
    """Whether the next fit fish is due a radio tag under the study's rate, and which tag is next."""

    due: bool
    every: int
    tag: tuple[str, str] | None
    """Frequency and pulse code, or None when the study's stock is used up or not listed."""


def radio_advice(study: Study, lookup: Lookup, date: dt.date, crew: str) -> RadioAdvice | None:
    """None when the study puts out no radio tags on this date."""
    study = study.on(date)
    every = next((rate.every for rate in study.tagging.radio_rates if rate.holds(date)), None)
    if every is None:
        return None
    passed_over, last_tagged = 0, None
    for fish in _latest_first(lookup, date, crew):
        if fish["radio_frequency"] and not is_recapture(fish.values):
            last_tagged = fish
            break
        passed_over += unfit_for_radio_tag(study, fish.values) is None and fish["length_mm"] is not None
    return RadioAdvice(
        last_tagged is None or passed_over >= every - 1, every, _next_tag(study, lookup, date, last_tagged)
    )


def unfit_for_radio_tag(study: Study, fish: dict[str, Plain]) -> str | None:
    """Why this fish should get no radio tag, if there is a reason."""
    length, shortest = fish.get("length_mm"), study.limits.radio_tag_length_mm
    if fish.get("species") != study.target_species:
        return f"not {study.species[study.target_species].name}"
    if is_recapture(fish):
        return "a recapture"
    if fish.get("disposition") in ("poor_condition", "escaped") or fish.get("injury") in study.tagging.poor_injuries:
        return "escaped" if fish.get("disposition") == "escaped" else "in poor condition"
    return f"under {shortest} mm" if isinstance(length, int) and length < shortest else None


def _latest_first(lookup: Lookup, date: dt.date, crew: str) -> Iterator[Stored]:
    for back in range(_DAYS_LOOKED_BACK):
        yield from reversed(lookup.day("gillnet_catch", (date - dt.timedelta(back)).isoformat(), crew).records)


def _next_tag(study: Study, lookup: Lookup, date: dt.date, last: Stored | None) -> tuple[str, str] | None:
    # Going through the frequencies before the next pulse code keeps fish on one frequency far apart (Reimer 2013).
    tags = sorted(_radio_stock(study, lookup, date), key=lambda tag: (tag[1].zfill(3), tag[0]))
    used = (last["radio_frequency"], last["pulse_code"]) if last else None
    start = tags.index(used) + 1 if used in tags else 0
    season = study.season.whole_year(study.season.year_of(date))
    released = lookup.radio_tags_released(*(day.isoformat() for day in season))
    return next((tag for tag in tags[start:] + tags[:start] if tag not in released), None)


def _radio_stock(study: Study, lookup: Lookup, date: dt.date) -> set[tuple[str, str]]:
    """The season's inventory without its faulty and lost tags, or the study's list if none was checked in."""
    if listed := [tag for tag in inventory(lookup, study, date) if tag["radio_frequency"] and tag["pulse_code"]]:
        unfit = {(tag["radio_frequency"], tag["pulse_code"]) for tag in listed if tag["status"] not in (None, "ready")}
        return {(tag["radio_frequency"], tag["pulse_code"]) for tag in listed} - unfit
    return {
        (tags.frequency, f"{code:02}")
        for tags in study.tagging.radio_tags
        for code in range(tags.pulse_codes[0], tags.pulse_codes[1] + 1)
    }
