"""Slips of the kind that real crews make, planted so that there is something to find."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fieldapp.demo.simulation.logbook import Entry
from fieldapp.demo.simulation.river import CHINOOK
from fieldapp.demo.simulation.season import Season
from sync.changes import derived_record_id
from sync.store import Store, editing
from sync.store.flags import Kind


@dataclass(frozen=True)
class Mistake:
    description: str
    kind: Kind
    """The kind of flag that it raises on each of its entries."""
    entries: tuple[Entry, ...]


def plant_mistakes(season: Season) -> list[Mistake]:
    """Spoil a few of the season's entries in place. The truth stays as it was."""
    planters = (_swap_digits, _share_a_vial, _enter_twice, _miss_a_count, _leave_timer_running, _mistype_month)
    return [plant(season) for plant in planters]


def plant_conflict(season: Season, first: Store, second: Store) -> Mistake:
    """Correct one length differently on two stores that both hold the season."""
    fish = _first(season, "gillnet_catch", "07-22", lambda fish: fish.get("age") == "1.3" and fish["length_mm"] < 900)
    lengths = [fish.values["length_mm"] + more for more in (10, 20)]
    for store, length in zip((first, second), lengths, strict=True):
        editing.edit(store, fish.form, fish.id, {"length_mm": length}, "Simulated correction")
    description = f"One fish was corrected to {lengths[0]} mm on one tablet and to {lengths[1]} mm on the other."
    return Mistake(description, Kind.CONFLICT, (fish,))


def _first(season: Season, form: str, since: str, fits: Callable[[dict[str, Any]], object] = bool) -> Entry:
    """Each mistake starts looking on a day of its own, so that they fall on different crew days."""
    start = f"{season.year}-{since}"
    return next(e for e in season.entries if e.form == form and e.values["date"] >= start and fits(e.values))


def _swap_digits(season: Season) -> Mistake:
    def swapped(length: int) -> int:
        digits = str(length)
        return int(digits[1] + digits[0] + digits[2:])

    species = season.study.species[CHINOOK]
    possible, likely = species.possible_length_mm[0], species.length_at_age_mm["1.3"][0]
    fish = _first(
        season,
        "harvest_sample",
        "06-10",
        lambda f: f.get("age") == "1.3" and possible <= swapped(f["length_mm"]) < likely,
    )
    true = fish.values["length_mm"]
    fish.values["length_mm"] = swapped(true)
    return Mistake(f"A length of {true} mm was typed as {swapped(true)}.", Kind.WARNING, (fish,))


def _share_a_vial(season: Season) -> Mistake:
    kept = _first(season, "harvest_sample", "07-08", lambda fish: "vial_number" not in fish)
    netted = _first(season, "gillnet_catch", kept.values["date"][5:], lambda fish: "vial_number" in fish)
    collection, number = netted.values["gsi_collection"], netted.values["vial_number"]
    kept.values.update(gsi_collection=collection, vial_number=number)
    return Mistake(f"Vial {collection} {number} was used by two crews, on two tablets.", Kind.DUPLICATE, (kept, netted))


def _enter_twice(season: Season) -> Mistake:
    count = _first(season, "creel_count", "06-18", lambda count: count["count_number"] == 2)
    again = Entry(count.form, derived_record_id(_date(count), count.id), dict(count.values))
    season.entries.insert(season.entries.index(count) + 1, again)
    return Mistake(f"The angler count at {count.values['time']} was entered twice.", Kind.DUPLICATE, (count, again))


def _miss_a_count(season: Season) -> Mistake:
    note = _first(season, "day_note", "06-25", lambda note: note["programme"] == "creel")
    day = note.values["date"], note.values["crew"]
    counts = [e for e in season.entries if e.form == "creel_count" and (e.values["date"], e.values["crew"]) == day]
    season.entries.remove(counts[-1])
    note.values["shift"] = "cut_short"
    del note.values["comment"]
    return Mistake("The day's last angler count was missed, and the day note does not say why.", Kind.WARNING, (note,))


def _leave_timer_running(season: Season) -> Mistake:
    first = _first(season, "gillnet_drift", "07-03")
    day = first.values["date"], first.values["crew"]
    *_, drift = (e for e in season.entries if e.form == first.form and (e.values["date"], e.values["crew"]) == day)
    stop = dt.datetime.combine(_date(drift), dt.time.fromisoformat(drift.values["stop_time"]))
    drift.values["stop_time"] = (stop + dt.timedelta(hours=1)).time().isoformat()
    return Mistake("The timer of the day's last drift ran on for an hour.", Kind.WARNING, (drift,))


def _mistype_month(season: Season) -> Mistake:
    fish = _first(season, "harvest_sample", "07-15")
    true = _date(fish)
    fish.values["date"] = true.replace(month=4, day=min(true.day, 30)).isoformat()
    return Mistake(f"A fish sampled on {true} was dated in April.", Kind.WARNING, (fish,))


def _date(entry: Entry) -> dt.date:
    return dt.date.fromisoformat(entry.values["date"])
