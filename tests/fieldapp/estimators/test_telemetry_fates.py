import datetime as dt
import random

import pytest

from fieldapp.estimators.telemetry_fates import (
    Antenna,
    Detection,
    Inputs,
    Override,
    Recovery,
    Settings,
    Tag,
    estimate,
    follow,
)
from fieldapp.estimators.telemetry_fates._inputs import FATES, KINDS
from fieldapp.estimators.telemetry_fates._readings import Readings
from fieldapp.estimators.telemetry_fates._thinning import thinned
from fieldapp.estimators.telemetry_fates._tracks import between
from forms.errors import Refusal

START = dt.datetime(2024, 7, 1, 9)
STATIONS = [
    Antenna(station=name, antenna=faces[0], faces=faces, river_km=km, drainage="funny" if faces[0] == "t" else None)
    for name, km in (("lower", 9.6), ("sonar", 22.0))
    for faces in ("downstream", "upstream", "tributary")
]
TAG = Tag(fish_id="A", frequency=151205, code=1, release_time=START, river_km=12.5)


def day(number):
    return START.date() + dt.timedelta(number)


def heard(days, where, dead=False, signal=100, minutes=0, code=1):
    """`where` is a river km, or a station and antenna such as "sonar u"."""
    if isinstance(where, str):
        place = dict(zip(("station", "antenna"), where.split(), strict=True), method="fixed")
    else:
        place = {"method": "boat", "river_km": where}
    time = START + dt.timedelta(days, minutes=minutes)
    return Detection(time=time, frequency=151205, code=code, signal=signal, mortality=dead, **place)


def found(kind, days, km=20, **more):
    return {"recoveries": [Recovery(**{"fish_id": "A", "kind": kind, "date": day(days), "river_km": km} | more)]}


def decided(**cells):
    return {"overrides": [Override(**{"fish_id": "A", "reason": "seen"} | cells)]}


def tables(detections=(), **more):
    return Inputs(**{"tags": [TAG], "stations": STATIONS, "detections": list(detections)} | more)


def settings(**more):
    return Settings(end_date=day(30), **more)


UP = heard(1, 20)
DEAD = [heard(5, 12, True), heard(6, 12, True)]
HISTORIES = {
    "dies on the last handling day": (DEAD, {}, "handling_mortality", 5, None),
    "dies a day later": ([heard(6, 12, True), heard(7, 12, True)], {}, "other_mortality", 4, None),
    "dies after moving up": ([UP, *DEAD], {}, "other_mortality", 3, 0),
    "is a carcass on its release day": ([], found("carcass", 0), "handling_mortality", 0, None),
    "is a carcass after its tag died": (DEAD, found("carcass", 9), "handling_mortality", 5, None),
    "signals death on one date only": ([UP, heard(5, 20, True), heard(5, "sonar d", True)], {}, "unknown", 1, 0),
    "revives": ([UP, *DEAD, heard(27, 20)], {}, "survivor", 30, 0),
    "is lost a day too soon": ([heard(26, 20)], {}, "unknown", 26, 0),
    "never goes above its release": ([heard(30, 12.5)], {}, "unknown", 30, 0),
    "is caught on its release day": ([], found("sport", 0), "harvested", 0, 0),
    "is caught on the limit": ([], found("sport", 3, 34), "harvested", 3, 0),
    "is caught above the limit": ([], found("sport", 3, 34.1), "harvested_elsewhere", 3, 0),
    "is caught in a tributary": ([], found("sport", 3, drainage="funny"), "harvested_elsewhere", 3, 0),
    "is caught after the end": ([UP], found("sport", 31), "survivor", 30, 0),
    "is reported with no date": (
        [UP, heard(12, 20)],
        found("sport", 0, date=None, reported_date=day(11)),
        "harvested",
        7,
        0,
    ),
    "is recaptured on its release day": ([heard(0, 20)], found("recapture", 0), "recapture", 0, None),
    "is netted at sea unseen": ([UP], found("commercial", 6), "commercial", 4, 0),
    "is netted after leaving": ([UP, heard(3, 5), heard(4, 2)], found("commercial", 9), "commercial", 3, 0),
    "backs out for good": ([heard(0, 12), heard(1, "lower u")], {}, "emigrant", 1, None),
    "leaves a minute after backing out would": ([heard(0, 12), heard(1, "lower u", minutes=1)], {}, "emigrant", 1, 0),
    "backs out and returns": ([heard(1, 5), heard(8, 20)], {}, "unknown", 8, 8),
    "backs out and is caught": ([heard(1, 5)], found("sport", 9), "harvested", 9, 9),
    "returns after the end": ([heard(1, 5), heard(31, 20)], {}, "survivor", 30, None),
    "is never heard": ([], {}, "unknown", 0, None),
    "is weaker out than in on one day": ([heard(2, 20), heard(2, 5, signal=99, minutes=9)], {}, "unknown", 2, 0),
    "is as strong out as in, but later": ([heard(2, 5, minutes=9), heard(2, 20)], {}, "unknown", 2, 0),
    "is overridden": ([UP], decided(fate="harvested", fate_date=day(4), entry_date=day(2)), "harvested", 4, 2),
}


@pytest.mark.parametrize("history", HISTORIES)
def test_the_first_rule_that_fits_gives_the_fate(history):
    detections, more, fate, fate_day, entry_day = HISTORIES[history]
    (fish,) = follow(tables(detections, **more), settings())
    assert (fish.fate, fish.date, fish.entry) == (fate, day(fate_day), None if entry_day is None else day(entry_day))
    assert (fish.status == "excluded") == (entry_day is None)


@pytest.mark.parametrize(
    ("detections", "more", "destination"),
    [
        ([UP, heard(40, "sonar t")], {}, "funny"),
        ([UP, heard(9, "sonar t")], found("carcass", 20), "funny"),
        ([UP, heard(9, "sonar t")], found("sport", 40), None),
        ([UP, heard(9, "sonar t")], decided(destination="none"), None),
        ([UP], decided(destination="killey"), "killey"),
        ([heard(30, 20)], {}, "mainstem"),
        ([heard(29, 20)], {}, None),
        ([heard(30, 20)], decided(fate="harvested"), None),
    ],
)
def test_a_fish_that_may_have_spawned_has_the_destination_of_its_last_live_fix(detections, more, destination):
    assert follow(tables(detections, **more), settings())[0].destination == destination


def test_half_a_day_rounds_up_exactly():
    assert [between(day(0), day(n), f) for n, f in ((45, 0.7), (5, 0.5), (4, 0.6))] == [day(32), day(3), day(2)]


@pytest.mark.parametrize(("gap", "passed"), [(60, True), (61, False)])
def test_a_passage_needs_one_unbroken_visit(gap, passed):
    result = estimate(tables([heard(2, "sonar d"), heard(2, "sonar u", minutes=gap)]), settings())
    assert [f.estimate for f in result.by("passage_day", "fish", "station")] == [2] * passed
    assert bool(result.find("fish_passing", station="sonar", direction="upstream")) == passed


@pytest.mark.parametrize(("antenna", "share"), [("u", 1), ("d", 0)])
def test_a_fish_at_the_reference_is_above_it_only_on_the_upstream_antenna(antenna, share):
    result = estimate(tables([heard(30, f"sonar {antenna}")]), settings(reference_km=22))
    assert (result.figure("proportion_above_reference").estimate, result.figure("fish").estimate) == (share, 1)
    assert result.figure("proportion", fate="survivor").se is None


def test_a_reused_tag_belongs_to_the_fish_last_released_and_strays_are_counted():
    second = TAG.model_copy(update={"fish_id": "B", "release_time": START + dt.timedelta(10)})
    detections = [heard(-1, 20), UP, heard(10, 20), heard(3, 20, code=2), heard(4, 20, signal=5, code=2)]
    result = estimate(tables(detections, tags=[second, TAG]), settings(min_signal=10))
    assert [result.figure("fate_day", fish=fish).estimate for fish in "AB"] == [1, 0]
    assert result.find("status", fish="B", status="censored")
    assert result.figure("unmatched_detections").estimate == 2
    assert "Left out 1 detection with a signal under min_signal, 10." in result.notes


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"tags": []}, "no fish"),
        ({"tags": [TAG, TAG]}, "repeated fish_id: A"),
        ({"stations": STATIONS * 2}, "repeated antenna: lower"),
        ({"stations": [Antenna(station="x", antenna="1", faces="upstream")]}, "Station x.* neither"),
        ({"detections": [heard(1, "sonar 9")]}, "station sonar, antenna 9"),
        ({"detections": [heard(1, None)]}, "boat detection of 151205-1"),
        (found("sport", 1, fish_id="Z"), "fish Z is for an unknown"),
        (found("sport", -1), "fish A is dated 2024-06-30, before"),
        ({"recoveries": found("sport", 1)["recoveries"] * 2}, "repeated fish: A"),
        (found("sport", 1, date=None), "fish A has neither"),
        (found("sport", 1, None), "fish A .* no place"),
        (found("eaten", 1), "fish A has the unknown kind"),
        (decided(fish_id="Z"), "fish Z is for an unknown"),
        (decided(entry_date=day(-1)), "fish A is dated"),
        (decided(fate="eaten"), "fish A has the unknown fate"),
        (decided(fate="survivor", reason=None), "fish A has no reason"),
    ],
)
def test_contradictory_tables_are_refused_by_name(more, words):
    with pytest.raises(Refusal, match=words):
        estimate(tables(**more), settings())


def wandering(chance):
    """Bursts of detections with many ties, gaps near the limit, reused tags and stray codes."""
    tags = [
        Tag(fish_id=f"F{n}", frequency=151205, code=n % 4, release_time=START + dt.timedelta(n), river_km=12.5)
        for n in range(6)
    ]
    detections = []
    for _ in range(chance.randint(0, 60)):
        code, days, minutes, dead = chance.randrange(5), chance.randint(-1, 14), 0, chance.random() < 0.4
        station = chance.choice(["lower", "sonar", "sonar", None])
        for _ in range(chance.randint(1, 12)):
            where = f"{station} {chance.choice('dduut')}" if station else chance.choice([5, 9.6, 12, 22, 30])
            minutes += chance.choice([0, 0.5, 1, 20, 30, 60, 61])
            signal = chance.choice([None, 5, 50, 50, 90])
            detections.append(heard(days, where, dead != (chance.random() < 0.1), signal, minutes, code))
    chance.shuffle(detections)
    recoveries = [
        Recovery(
            fish_id=tag.fish_id,
            kind=chance.choice(KINDS),
            river_km=chance.choice([20, 40]),
            **{chance.choice(["date", "reported_date"]): day(n + chance.randrange(9))},
        )
        for n, tag in enumerate(tags)
        if chance.random() < 0.3
    ]
    return tables(detections, tags=tags, recoveries=recoveries)


def test_thinned_detections_give_the_same_figures_as_all_of_them():
    chance, fates, whole, kept = random.Random(7), set(), 0, 0
    for _ in range(250):
        inputs = wandering(chance)
        rules = {
            "min_signal": chance.choice([0, 10]),
            "mortality_days": chance.randint(0, 3),
            "visit_gap_minutes": chance.choice([0, 30, 60, 5000]),
            "reference_km": chance.choice([None, 22]),
        }
        few = thinned(inputs, Readings.of(inputs.detections, STATIONS), settings(**rules))
        later = Settings(end_date=day(chance.randint(5, 15)), backout_hours=chance.choice([24, 100]), **rules)
        result = estimate(inputs, later)
        assert estimate(few, later).figures == result.figures
        (rest,) = few.thinning
        assert rest.weak + rest.unmatched + rest.redundant + len(few.detections) == len(inputs.detections)
        fates |= {figure.group["fate"] for figure in result.by("fate", "fish", "fate")}
        whole, kept = whole + len(inputs.detections), kept + len(few.detections)
    assert fates == set(FATES)
    assert kept < whole / 3


def test_thinned_detections_refuse_a_change_that_needs_the_others():
    inputs = tables([UP, heard(2, 20), heard(3, 20)])
    few = thinned(inputs, Readings.of(inputs.detections, STATIONS), settings())
    for changed, rules in ((few, settings(min_signal=5)), (few.model_copy(update=found("sport", 2)), settings())):
        with pytest.raises(Refusal, match="thin=false"):
            estimate(changed, rules)
