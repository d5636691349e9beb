"""Adults that were looked at for an adipose clip in the river, from any of four forms, each fish once."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from fieldapp.analysis.gathering._children import numbered
from fieldapp.analysis.gathering._wire_tags import (
    ADULT_FORMS,
    decoded_heads,
    fishery_key,
    refuse_impossible,
    wire_tag_samples,
)
from fieldapp.analysis.gathering.season import SeasonRecords, day, observation
from fieldapp.estimators.tagged_fraction import Sample
from forms.lookup import Stored
from forms.tables import column_key
from forms.wording import counted

_SPORT = "sport"
_SPORT_NAMES = (_SPORT, "creel", "river_sport", "inriver_sport")
_RIVER_NAMES = (*_SPORT_NAMES, "fish_wheel", "fishwheel", "weir", "escapement", "inriver", "in_river")


class _Look(NamedTuple):
    record: Stored
    examined: int
    clipped: int
    checked: int = 0
    tagged: int = 0


def in_river(season: SeasonRecords, fisheries: list[str] | None) -> Callable[[Stored], bool]:
    """Tells whether a wire-tag sample is of the stock alone. By default its fishery's name or site says so."""
    sites = (record["site"] for form in ("daily_count", "escapement_sample") for record in season.look(form))
    names = {*_RIVER_NAMES, *filter(None, sites)} if fisheries is None else set(fisheries)
    keys = {fishery_key(season.study, name) for name in names}
    stated = {sample["fishery"] for sample in season.look("cwt_sample")}
    river = {name for name in stated if name and fishery_key(season.study, name) in keys}
    return lambda sample: sample["fishery"] in river


def has_clipped_adults(season: SeasonRecords, fisheries: list[str] | None) -> bool:
    if any(record["adipose_clipped"] for form in ADULT_FORMS[1:] for record in season.look(form)):
        return True
    clipped = [sample for sample in season.look("cwt_sample") if sample["adipose_clipped"]]
    return bool(clipped) and any(map(in_river(season, fisheries), clipped))


def daily_samples(season: SeasonRecords, species: str, fisheries: list[str] | None, codes: set[str]) -> list[Sample]:
    """One row for each source and day."""
    source_of = _source_names(season, species)
    looks = _wire_tag_looks(season, species, fisheries, codes) + _clip_looks(season, species, source_of)
    days: defaultdict[tuple[str, dt.date], dict[str, list[_Look]]] = defaultdict(dict)
    for look in looks:
        days[source_of(look.record), day(look.record)].setdefault(look.record.form, []).append(look)
    return [_one_day(season, source, date, by_form) for (source, date), by_form in sorted(days.items())]


def _one_day(season: SeasonRecords, source: str, date: dt.date, by_form: dict[str, list[_Look]]) -> Sample:
    """Forms overlap, as when some of a weir's fish are measured or wanded. The fullest gives the day's counts."""
    totals: dict[str, list[int]] = {
        form: [sum(column) for column in zip(*(look[1:] for look in looks), strict=True)]
        for form, looks in by_form.items()
    }
    _, _, checked, tagged = totals.get("cwt_sample", (0, 0, 0, 0))
    fullest = max((form for form in totals if totals[form][1] >= checked), key=lambda form: totals[form][0])
    for form, looks in by_form.items():
        if form != fullest and not (form == "cwt_sample" and checked):
            season.leave_out((look.record for look in looks), f"whose fish are taken to be among that day's {fullest}")
    examined, clipped, _, _ = totals[fullest]
    return Sample(date=date, source=source, examined=examined, clipped=clipped, checked=checked, tagged=tagged)


def _source_names(season: SeasonRecords, species: str) -> Callable[[Stored], str]:
    """A counting station goes by its method, unless two share one. Other records at its site go with it."""
    sites: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for count in season.look("daily_count"):
        if count["species"] == species and _looked_at(count):
            sites[count["method"] or ""].setdefault(column_key(count["site"] or ""), count["site"] or "")
    stations = {
        (method, key): _SPORT if method == "creel" else method if len(places) == 1 and method else site or "unnamed"
        for method, places in sites.items()
        for key, site in places.items()
    }
    names = dict.fromkeys(_SPORT_NAMES, _SPORT) | {key: name for (_, key), name in stations.items() if key}

    def source_of(record: Stored) -> str:
        if record.form == "daily_count":
            return stations[record["method"] or "", column_key(record["site"] or "")]
        if record.form == "cwt_sample":
            key = fishery_key(season.study, record["fishery"])
            return names.setdefault(key, key or record["fishery"])
        place = _SPORT if record.form == "creel_catch" else record["site"] or "escapement"
        return names.setdefault(column_key(place), place)

    return source_of


def _looked_at(record: Stored) -> bool:
    return record.form == "escapement_sample" or bool(record["examined"]) or record["adipose_clipped"] is not None


def _wire_tag_looks(season: SeasonRecords, species: str, fisheries: list[str] | None, codes: set[str]) -> list[_Look]:
    samples = wire_tag_samples(season, species, in_river(season, fisheries))
    lab, looks = decoded_heads(season, samples, codes), []
    for sample in samples:
        heads, examined, clipped = lab[sample.id], sample["examined"], sample["adipose_clipped"]
        checked, found = heads.processed, heads.detected
        if sample["tagged"] is not None:
            # Heads may be taken only where the wand found a tag, so the wand's counts come first.
            checked, found = clipped if sample["checked"] is None else sample["checked"], sample["tagged"]
            refuse_impossible(sample, {"adipose_clipped": clipped, "checked": checked, "tagged": found})
        looks.append(_Look(sample, examined, clipped, checked, max(found - heads.foreign, 0)))
    if unknown := sum(bool(s["checked"]) and s["tagged"] is None and not lab[s.id].processed for s in samples):
        season.notes.append(
            f"In {counted(unknown, 'cwt_sample record')}, tagged is blank, so no fish counts as checked."
        )
    if any(look.tagged for look in looks):
        season.notes.append(
            "A tag found in the river counts as the stock's unless the laboratory read another stock's code."
            if codes
            else "No smolt shift or tag_codes setting gives the stock's codes, so every tag found counts as its own."
        )
    return looks


def _clip_looks(season: SeasonRecords, species: str, source_of: Callable[[Stored], str]) -> list[_Look]:
    counts, catches, fish = (season.take(form, _looked_at, species) for form in ADULT_FORMS[1:])
    clips = ("examined", "adipose_clipped")
    counts = season.once(
        counts, lambda r: (r["date"], column_key(r["site"] or ""), r["method"], r["tag_color"]), "daily total", clips
    )
    catches = season.once(catches, lambda r: numbered(r, "interview_number") or r["interview_id"], "catch", clips)
    fish = season.once(fish, _same_fish, "fish")
    fish = season.keep(fish, lambda one: not one["already_sampled"], "of fish that were already sampled")

    looks, assumed = [], 0
    for record in _with_known_clips(season, counts + catches + fish, source_of):
        examined = 1 if record.form == "escapement_sample" else record["examined"]
        if examined is None:
            examined = (
                record["kept"] if record.form == "creel_catch" else None if record["count_se"] else record["count"]
            )
            assumed += examined is not None
        if examined is None:
            season.leave_out([record], "that do not say how many fish were examined")
            continue
        refuse_impossible(record, {"examined": examined, "adipose_clipped": record["adipose_clipped"]})
        looks.append(_Look(record, examined, int(record["adipose_clipped"] or 0)))
    if assumed:
        season.notes.append(
            f"Examined is blank in {counted(assumed, 'record')}, so every fish counted or kept was used."
        )
    return looks


def _same_fish(fish: Stored) -> tuple[object, ...] | None:
    """Alike fish are different fish, unless they share a place on a scale card or a vial."""
    if fish["fish_number"] or fish["vial_number"]:
        return fish["crew"], *sorted(observation(fish).items())
    return None


def _with_known_clips(season: SeasonRecords, records: list[Stored], source_of: Callable[[Stored], str]) -> list[Stored]:
    """A blank means "not looked for", except from a crew that notes its clipped fish and never writes a 0 or a no."""

    def sheet(record: Stored) -> tuple[str, str, str]:
        return record.form, source_of(record), record["crew"]

    written = [record for record in records if record["adipose_clipped"] is not None]
    only_clips = set(map(sheet, written)) - {sheet(record) for record in written if not record["adipose_clipped"]}
    known = season.keep(
        records, lambda r: r["adipose_clipped"] is not None or sheet(r) in only_clips, "with adipose_clipped blank"
    )
    if blank := len(known) - len(written):
        season.notes.append(
            f"A blank adipose_clipped was taken as no clip in {counted(blank, 'record')}, from crews that noted only "
            "their clipped fish."
        )
    return known
