"""Pictures of a crew day that show a slip at a glance."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise

from fieldapp.desktop.widgets.lanes import Lane, Mark, Picture, round_ticks
from forms.lookup import Stored
from forms.programmes.gillnet import drift_seconds
from forms.values import parse_time
from sync.review.day import DayReview

_LENGTH_STEPS = 30
_MOST_LANES = 3
_WIDEST_GAP = 60
_TIMED = {
    "gillnet_drift": "Drifts",
    "creel_count": "Counts",
    "creel_interview": "Interviews",
    "harvest_sample": "Samples",
    "escapement_sample": "Samples",
}
_Marker = Callable[..., Mark]


def pictures_of(review: DayReview) -> list[Picture]:
    flagged = {(flag.record, flag.field) for flag in review.flags}

    def mark(record: Stored, fields: tuple[str, ...], start: float, end: float | None = None) -> Mark:
        is_flagged = any((record.id, field) in flagged for field in fields)
        return Mark(start, end, "flagged" if is_flagged else "plain", (record.form, record.id))

    pictures = (
        Picture("Lengths (mm), on the season so far", list(_lengths(review, mark))),
        Picture("Through the day", _timeline(review, mark)),
        Picture("Vials and cards; ○ is a gap", [*_vials(review, mark), *_cards(review, mark)]),
    )
    return [picture for picture in pictures if picture.lanes]


def _lengths(review: DayReview, mark: _Marker) -> Iterator[Lane]:
    measured = [record for record in review.records if record["length_mm"]]
    for species, _ in Counter(record["species"] for record in measured).most_common(_MOST_LANES):
        fish, earlier = [one for one in measured if one["species"] == species], review.season_lengths.get(species, [])
        lengths = [*earlier, *(one["length_mm"] for one in fish)]
        low, high = min(lengths) // 50 * 50 - 50, max(lengths) // 50 * 50 + 100
        steps = Counter((length - low) * _LENGTH_STEPS // (high - low) for length in earlier)
        yield Lane(
            review.forms.study.code_list("species").get(species, species or "?"),
            low,
            high,
            [mark(one, ("length_mm",), one["length_mm"]) for one in fish],
            {tick: f"{tick:.0f}" for tick in round_ticks(low, high)},
            [steps[step] for step in range(_LENGTH_STEPS)],
        )


def _hour(text: str | None) -> float | None:
    try:
        time = parse_time(text or "")
    except ValueError:
        return None
    return time.hour + time.minute / 60 + time.second / 3600


def _timeline(review: DayReview, mark: _Marker) -> list[Lane]:
    marks = defaultdict(list)
    for record in review.records:
        if record.form in _TIMED and (start := _hour(record["time"] or record["start_time"])) is not None:
            end = None
            if record["start_time"] and _hour(record["stop_time"]) is not None:
                end = (
                    start
                    + (drift_seconds(parse_time(record["start_time"]), parse_time(record["stop_time"])) or 0) / 3600
                )
            marks[_TIMED[record.form]].append(
                mark(record, ("time", "start_time", "stop_time", "count_number"), start, end)
            )
    if "Counts" in marks and (times := review.forms.study.on(review.day.date).creel.times_on(review.day.date)):
        marks["Scheduled"] = [Mark(time.hour + time.minute / 60, look="absent") for time in times]
    hours = [hour for lane in marks.values() for one in lane for hour in (one.start, one.end or one.start)]
    low, high = int(min(hours, default=0)), int(max(hours, default=0)) + 1
    ticks = {hour: f"{hour % 24:02.0f}:00" for hour in round_ticks(low, high, most=4, smallest=1)}
    return [Lane(label, low, high, own, ticks if label == list(marks)[-1] else {}) for label, own in marks.items()]


def _vials(review: DayReview, mark: _Marker) -> Iterator[Lane]:
    vials = [record for record in review.records if record["vial_number"]]
    for collection, _ in Counter(record["gsi_collection"] for record in vials).most_common(_MOST_LANES - 1):
        own = [record for record in vials if record["gsi_collection"] == collection]
        marks = [mark(record, ("vial_number",), record["vial_number"]) for record in own]
        yield _sequence(collection or "Vials", marks, lambda number: f"{number:.0f}")


def _cards(review: DayReview, mark: _Marker) -> Iterator[Lane]:
    carded = [record for record in review.records if record["scale_card"] and record["fish_number"]]
    positions = review.forms.study.on(review.day.date).limits.card_positions
    cards = sorted({record["scale_card"] for record in carded}, key=lambda card: (len(card), card))

    def place(record: Stored) -> int:
        return cards.index(record["scale_card"]) * positions + min(max(int(record["fish_number"]), 1), positions) - 1

    def name(number: float) -> str:
        card, position = divmod(int(number), positions)
        return f"{cards[card]}-{position + 1}"

    if carded:
        yield _sequence(
            "Cards", [mark(record, ("scale_card", "fish_number"), place(record)) for record in carded], name
        )


def _sequence(label: str, marks: list[Mark], name: Callable[[float], str]) -> Lane:
    numbers = sorted({int(one.start) for one in marks})
    gaps = [
        Mark(number, look="absent")
        for below, above in pairwise(numbers)
        for number in (range(below + 1, above) if above - below <= _WIDEST_GAP else ((below + above) // 2,))
    ]
    ticks = {float(number): name(number) for number in (numbers[0], numbers[-1])}
    return Lane(label, numbers[0] - 0.6, numbers[-1] + 0.6, [*marks, *gaps], ticks)
