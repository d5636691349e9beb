"""The radio-tagged fish of a season, their recoveries, and the decisions made about them."""

import datetime as dt
from collections import defaultdict
from statistics import median

from fieldapp.analysis.gathering._children import without_doubled_drifts
from fieldapp.analysis.gathering._releases import TagIndex, is_dead
from fieldapp.analysis.gathering._times import time_of
from fieldapp.analysis.gathering.season import SeasonRecords, day, named
from fieldapp.estimators.telemetry_fates import Override, Recovery, Tag
from fieldapp.estimators.telemetry_fates._inputs import KINDS
from forms.errors import Refusal
from forms.lookup import Stored
from forms.programmes import tags
from forms.wording import listed
from sync.store.records import date_of

KM_A_MILE = 1.609344
_OVERRIDDEN = ("fate", "fate_date", "entry_date", "destination")
_NO_FISH = "of a tag that was on none of these fish at the time"


def km_of(mile: float | None) -> float | None:
    """To the metre, so that a limit in km can be set exactly on a station."""
    return None if mile is None else round(mile * KM_A_MILE, 3)


def radio_of(record: Stored) -> tuple[int, int] | None:
    frequency, code = (str(record[field]) for field in ("radio_frequency", "pulse_code"))
    is_readable = all(text.isdecimal() and len(text) < 10 for text in (frequency, code)) and int(frequency) > 0
    return (int(frequency), int(code)) if is_readable else None


def fish_id(tagging: Stored) -> str:
    """The name of the fish on a `gillnet_catch` record: its tag and release date, as in `151205-07 2024-06-03`."""
    return f"{tagging['radio_frequency']}-{tagging['pulse_code']} {tagging['date']}"


def is_radio_tagged(fish: Stored) -> bool:
    return bool(fish["radio_frequency"] or fish["pulse_code"]) and not tags.is_recapture(fish.values)


def tagged_fish(season: SeasonRecords, species: str) -> dict[str, Stored]:
    """The tagging records by `fish_id`, in date order."""
    fish = without_doubled_drifts(season, season.take("gillnet_catch", is_radio_tagged, species))
    fish = season.keep(fish, radio_of, "with no readable frequency and pulse code")
    return {fish_id(one): one for one in sorted(season.once(fish, fish_id, "radio tag's release"), key=day)}


def releases(season: SeasonRecords, fish: dict[str, Stored], otherwise_km: float) -> list[Tag]:
    """A fish is released at the start of its drift, since the form has no time of its own."""
    drifts = {name: season.parent_of(one) or one for name, one in fish.items()}
    places = {name: km for name, drift in drifts.items() if (km := km_of(drift["river_mile"])) is not None}
    times = {name: time for name, drift in drifts.items() if (time := time_of(drift["start_time"])) is not None}
    usual = median(places.values()) if places else otherwise_km
    if lacking := len(fish) - len(places):
        basis = "the median of the other releases" if places else "the fishery's lower limit"
        season.notes.append(
            f"The drift has no river_mile for {lacking:,} fish, taken as released at km {usual:g}, {basis}."
        )
    if lacking := len(fish) - len(times):
        season.notes.append(f"The drift has no start_time for {lacking:,} fish, taken as released at 00:00.")
    return [
        Tag(
            fish_id=name,
            frequency=radio[0],
            code=radio[1],
            release_time=dt.datetime.combine(day(one), times.get(name, dt.time())),
            river_km=places.get(name, usual),
        )
        for name, one in fish.items()
        if (radio := radio_of(one))
    ]


def recovered(season: SeasonRecords, fish: dict[str, Stored]) -> dict[str, Stored]:
    """By `fish_id`, the record that ends each recovered fish's track. Its numbered tag will do to name it."""
    index = TagIndex(list(fish.values()))

    def concerns(record: Stored) -> bool:
        is_tagged = record["radio_frequency"] or record["tag_number"]
        return bool(is_tagged and (record["radio_frequency"] or index.sharing_a_tag_with(record)))

    seen = [r for form in ("harvest_sample", "escapement_sample", "tag_recovery") for r in season.take(form, concerns)]
    seen += season.take("gillnet_catch", lambda one: tags.is_recapture(one.values) and concerns(one))
    seen = season.keep(
        seen, lambda r: r.form != "escapement_sample" or is_dead(r), "of fish not found dead, whose tracks go on"
    )
    seen = season.keep(seen, lambda record: _kind(record) in KINDS, "with no known kind")
    histories: defaultdict[str, list[Stored]] = defaultdict(list)
    for record in sorted(seen, key=day):
        carriers = [one for one in index.sharing_a_tag_with(record) if day(one) <= day(record)]
        if released := date_of(record["release_date"]):
            carriers = [one for one in carriers if day(one) == released]
        # A tag that comes back can go out again that day, and the death is then the earlier fish's.
        if len(carriers) > 1 and day(carriers[-1]) == day(record) and is_dead(record):
            deaths = filter(is_dead, histories.get(fish_id(carriers[-2]), ()))
            if all(day(death) == day(record) for death in deaths):
                carriers.pop()
        if carriers:
            histories[fish_id(carriers[-1])].append(record)
        else:
            season.leave_out([record], _NO_FISH)
    return {name: _first_recovery(season, name, history) for name, history in histories.items()}


def recovery(season: SeasonRecords, name: str, record: Stored) -> Recovery:
    km = km_of((season.parent_of(record) or record)["river_mile"])
    if km is None and _kind(record) == "sport":
        season.advice.append(f"For fish {name}, give the river_mile on {named([record])}.")
    return Recovery(fish_id=name, kind=_kind(record), date=day(record), river_km=km)


def _kind(record: Stored) -> str:
    kinds = {"harvest_sample": "sport", "escapement_sample": "carcass", "gillnet_catch": "recapture"}
    return str(kinds.get(record.form) or record["kind"])


def _first_recovery(season: SeasonRecords, name: str, history: list[Stored]) -> Stored:
    deaths = [record for record in history if is_dead(record)]
    kinds = {_kind(record).removeprefix("hooked_") for record in deaths}
    # A carcass can be found again, and an angler's report can be dated later than the creel's sample.
    twice = kinds != {"carcass"} and len({(r.form, day(r)) for r in deaths}) > len({r.form for r in deaths})
    if len(kinds) > 1 or twice:
        raise Refusal(f"Fish {name} has two recoveries that disagree: {named(deaths)}. Correct or void one of them.")
    first = min(history, key=lambda record: (day(record), not is_dead(record)))
    if is_dead(first):
        first = min(
            deaths, key=lambda r: (_kind(r) == "sport" and r["river_mile"] is None, day(r), _kind(r) == "carcass")
        )
    reason = (
        "of a fish that is already recovered once" if is_dead(first) else "of a fish whose track ended at a recapture"
    )
    season.leave_out((record for record in history if record is not first), reason)
    return first


def overrides(season: SeasonRecords, fish: dict[str, Stored]) -> list[tuple[str, Stored]]:
    """Each decision with its `fish_id`, oldest first. One made in a later season says which season it is about."""

    def is_about_this_season(record: Stored) -> bool:
        dates = (date_of(record[field]) for field in ("release_date", "fate_date", "entry_date", "date"))
        return season.first <= next(filter(None, dates)) <= season.last

    carriers = defaultdict(list)
    for name, one in fish.items():
        carriers[radio_of(one)].append(name)
    found = []
    for year in (year for year in season.assessment.seasons() if year >= season.year):
        own = season.in_year(year)
        records = own.take("fate_override", is_about_this_season)
        for record in own.keep(records, lambda r: any(r[field] for field in _OVERRIDDEN), "that decide nothing"):
            names = [n for n in carriers[radio_of(record)] if record["release_date"] in (None, fish[n]["date"])]
            if len(names) > 1:
                raise Refusal(f"Give a release_date on {named([record])}: it could mean fish {listed(names)}.")
            found += [(name, record) for name in names]
            own.leave_out([] if names else [record], _NO_FISH)
    return sorted(found, key=lambda pair: (pair[1]["date"], pair[1].entered_at))


def override(season: SeasonRecords, name: str, record: Stored, destination: str | None) -> Override:
    """The row for the estimator. The run's notes get its author and reason."""
    authors = listed(dict.fromkeys(c.author for c in season.store.merged(record.form, record.id).applied), "and")
    author = f"{authors}, crew {record['crew']},"
    dates = {field: date_of(record[field]) for field in ("fate_date", "entry_date")}
    if unreadable := [field for field, date in dates.items() if record[field] and not date]:
        raise Refusal(f"Correct the {unreadable[0]} on {named([record])}: it is not a date.")
    decided = listed((f"{field} {record[field]}" for field in _OVERRIDDEN if record[field]), "and")
    reason = str(record["reason"] or "").strip()
    season.notes.append(f"Override of fish {name} by {author} on {record['date']}: {decided}. Reason: {reason}")
    return Override(
        fish_id=name,
        fate=record["fate"] or None,
        **dates,
        destination=destination,
        reason=f"{reason} ({authors}, {record['date']})" if reason else None,
    )
