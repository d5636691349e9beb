"""What became of each radio-tagged fish."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from fieldapp.estimators._checks import repeated
from fieldapp.estimators.method import Method
from fieldapp.estimators.result import Figure, Result
from fieldapp.estimators.telemetry_fates._checks import check
from fieldapp.estimators.telemetry_fates._fates import Outcome, outcome_of
from fieldapp.estimators.telemetry_fates._inputs import (
    FATES,
    MAINSTEM,
    STATUSES,
    Antenna,
    Detection,
    Inputs,
    Override,
    Recovery,
    Settings,
    Tag,
    Thinning,
)
from fieldapp.estimators.telemetry_fates._readings import Readings
from fieldapp.estimators.telemetry_fates._thinning import refuse_if_stale
from fieldapp.estimators.telemetry_fates._tracks import Tracks, tracks_of
from forms.wording import counted, listed

__all__ = [
    "METHOD",
    "Antenna",
    "Detection",
    "Inputs",
    "Override",
    "Recovery",
    "Settings",
    "Tag",
    "Thinning",
    "estimate",
]


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """Each fish's fate, entry date, status and spawning destination, with their totals and the station passages.

    The rules are those of Hammarstrom and Hasbrouck (1999) and Reimer (2013). An override outranks them.
    """
    tracks, fish = _followed(inputs, settings)
    weak = tracks.weak + sum(row.weak for row in inputs.thinning or ())
    unmatched = tracks.unmatched + sum(row.unmatched for row in inputs.thinning or ())
    figures = [
        *_totals(fish, settings),
        *_passing(fish, inputs.stations),
        Figure("unmatched_detections", {}, unmatched),
        Figure("overrides", {}, len(inputs.overrides or ())),
        *(figure for one in fish for figure in _own_figures(one)),
    ]
    return Result(figures, [*_detection_notes(inputs, settings, weak, unmatched), *_fish_notes(inputs, settings, fish)])


def follow(inputs: Inputs, settings: Settings) -> list[Outcome]:
    """The same decisions as `estimate`, as one object for each fish, with dates and the fixes behind them."""
    return _followed(inputs, settings)[1]


def _followed(inputs: Inputs, settings: Settings) -> tuple[Tracks, list[Outcome]]:
    check(inputs, settings)
    refuse_if_stale(inputs, settings)
    tracks = tracks_of(Readings.of(inputs.detections, inputs.stations), inputs.tags, inputs.recoveries or (), settings)
    overrides = defaultdict(list)
    for override in inputs.overrides or ():
        overrides[override.fish_id].append(override)
    return tracks, [outcome_of(track, overrides[track.tag.fish_id], settings) for track in tracks.fish]


def _share(quantity: str, group: dict[str, str], some: int, total: int) -> Figure:
    share = some / total
    return Figure(quantity, group, share, math.sqrt(share * (1 - share) / (total - 1)) if total > 1 else None)


def _totals(fish: list[Outcome], settings: Settings) -> Iterator[Figure]:
    yield Figure("fish", {}, len(fish))
    fates, statuses = Counter(one.fate for one in fish), Counter(one.status for one in fish)
    for fate in FATES:
        yield Figure("fish", {"fate": fate}, fates[fate])
        yield _share("proportion", {"fate": fate}, fates[fate], len(fish))
    yield from (Figure("fish", {"status": status}, statuses[status]) for status in STATUSES)
    destinations = Counter(one.destination for one in fish if one.destination)
    for name in sorted(destinations, key=lambda name: (name != MAINSTEM, name)):
        yield Figure("fish", {"destination": name}, destinations[name])
        yield _share("proportion", {"destination": name}, destinations[name], destinations.total())
    if settings.reference_km is not None and destinations[MAINSTEM]:
        above = sum(one.track.above_reference is not None for one in fish if one.destination == MAINSTEM)
        yield _share("proportion_above_reference", {}, above, destinations[MAINSTEM])


def _passing(fish: list[Outcome], stations: list[Antenna]) -> Iterator[Figure]:
    passing = Counter(way for one in fish for way in one.track.passages)
    for station, direction in dict.fromkeys((antenna.station, antenna.faces) for antenna in stations):
        if number := passing[station, direction]:
            yield Figure("fish_passing", {"station": station, "direction": direction}, number)


def _own_figures(one: Outcome) -> Iterator[Figure]:
    fish, released = {"fish": one.track.tag.fish_id}, one.track.released
    for quantity, value in (("fate", one.fate), ("status", one.status), ("destination", one.destination)):
        if value:
            yield Figure(quantity, fish | {quantity: value}, 1, detail=True)
    yield Figure("fate_day", fish, (one.date - released).days, detail=True)
    if one.entry:
        yield Figure("entry_day", fish, (one.entry - released).days, detail=True)
    for (station, direction), end in sorted(one.track.passages.items()):
        if direction == "upstream":
            yield Figure("passage_day", fish | {"station": station}, (end.date - released).days, detail=True)


def _detection_notes(inputs: Inputs, settings: Settings, weak: int, unmatched: int) -> Iterator[str]:
    if weak:
        yield f"Left out {counted(weak, 'detection')} with a signal under min_signal, {settings.min_signal:g}."
    if unmatched:
        yield f"Left out {counted(unmatched, 'detection')} whose frequency and code were on no fish at the time."
    if redundant := sum(row.redundant for row in inputs.thinning or ()):
        yield (
            f"The inputs hold the {counted(len(inputs.detections), 'detection')} that decide a fate or a passage. "
            f"Another {redundant:,} of the tagged fish were read, and change no figure."
        )


def _fish_notes(inputs: Inputs, settings: Settings, fish: list[Outcome]) -> Iterator[str]:
    overridden = Counter(row.fish_id for row in inputs.overrides or ())
    refated = {row.fish_id for row in inputs.overrides or () if row.fate}
    doubts = {
        "Never heard or recovered": [one for one in fish if not one.track.last and not one.track.recovery],
        "Recovery dates estimated from the last fix and the report": [
            one for one in fish if one.track.recovery and not one.track.recovery.date
        ],
        "Released after end_date, and so counted as survivors but excluded": [
            one for one in fish if one.track.released > settings.end_date and one.fate == "survivor" and not one.entry
        ],
        "Still excluded after an override of the fate, for want of an entry_date": [
            one
            for one in fish
            if one.track.tag.fish_id in refated and not one.entry and one.fate != "handling_mortality"
        ],
        "Fate dated before entry": [one for one in fish if one.entry and one.date < one.entry],
        "Overridden more than once, where the later override wins": [
            one for one in fish if overridden[one.track.tag.fish_id] > 1
        ],
    }
    for doubt, some in doubts.items():
        if some:
            yield f"{doubt}: {len(some):,} fish ({listed((one.track.tag.fish_id for one in some), 'and', most=6)})."
    if twins := repeated(f"{tag.frequency}-{tag.code} at {tag.release_time}" for tag in inputs.tags):
        yield f"One tag is on two fish at once ({listed(twins, 'and')}). The later row gets all its detections."
    if settings.reference_km is not None and all(one.destination != MAINSTEM for one in fish):
        yield "No fish has the mainstem as its destination, so there is no proportion_above_reference."


METHOD = Method(
    "telemetry-fates",
    "The fate and spawning destination of each radio-tagged fish",
    Inputs,
    Settings,
    estimate,
    "Hammarstrom and Hasbrouck 1999; Reimer 2013",
)
