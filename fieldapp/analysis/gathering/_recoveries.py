"""The fish examined for tags, and the tags found on those fish and no others."""

import datetime as dt
from collections import Counter, defaultdict
from typing import NamedTuple

from fieldapp.analysis.gathering._children import numbered
from fieldapp.analysis.gathering._releases import TagIndex, daily_totals, is_dead, is_newly_tagged, site_key
from fieldapp.analysis.gathering.season import SeasonRecords, day, is_tally, named, spans
from forms.errors import Refusal
from forms.lookup import Stored
from forms.programmes.tags import Tag, is_recapture
from forms.tables import column_key
from forms.wording import counted, listed, quoted
from sync.store.records import date_of

_CREEL = "creel"
_KINDS_IN_A_CREEL, _KINDS_ELSEWHERE = {"sport"}, {"recapture", "carcass", "hooked_carcass"}


class Recovered(NamedTuple):
    record: Stored
    tagging: Stored | None
    release_date: dt.date | None


def survey_of(sample: Stored) -> str:
    return str(sample["site"] or sample["method"] or _CREEL)


def examined_samples(season: SeasonRecords, species: str) -> list[Stored]:
    catches = season.take("creel_catch", lambda catch: catch["examined"], species)
    catches = season.keep(catches, lambda catch: is_tally(catch["examined"]), "with a negative examined")
    catches = season.once(
        catches, lambda c: numbered(c, "interview_number") or c["interview_id"], "catch", ("examined", "tagged")
    )
    totals = daily_totals(season, "examined", species)
    if both := {day(t) for t in totals if t["method"] == _CREEL and t["examined"]} & set(map(day, catches)):
        season.notes.append(
            f"On {spans(both)}, fish examined in the creel are recorded both as a daily total and with interviews. "
            "They were added up; if they are the same fish, clear one or the estimate is too high."
        )
    return totals + catches


def sightings(season: SeasonRecords, species: str) -> list[Stored]:
    """Every record of a tagged fish seen again."""

    def has_tag(fish: Stored) -> bool:
        return bool(Tag.all_on(fish.values) or fish["tag_color"])

    return [
        *season.take("tag_recovery"),
        *season.take("harvest_sample", has_tag, species),
        *season.take("escapement_sample", has_tag, species),
        *season.take("gillnet_catch", lambda fish: is_recapture(fish.values), species),
    ]


def recovered_tags(
    season: SeasonRecords, seen: list[Stored], samples: list[Stored], species: str, kinds: list[str] | None
) -> list[Recovered]:
    """Each tag that was found in an examined sample, once, with its release."""
    by_date: defaultdict[dt.date, list[Stored]] = defaultdict(list)
    for sample in samples:
        if sample["examined"] and sample["tagged"] != 0:
            by_date[day(sample)].append(sample)
    netted = TagIndex([fish for fish in season.look("gillnet_catch") if is_recapture(fish.values)])
    reports = season.keep(
        (record for record in seen if record.form == "tag_recovery"),
        lambda r: is_dead(r) or r["survey"] or day(r) not in map(day, netted.sharing_a_tag_with(r)),
        "of a recapture that is also on gillnet_catch",
    )
    reports = _reported_from_samples(season, reports, samples, kinds)
    reports = season.keep(reports, lambda r: r["survey"] or by_date[day(r)], "from days with no examined fish to match")
    noted = season.keep(
        (record for record in seen if record.form != "tag_recovery"),
        lambda fish: any(_holds(season, sample, fish) for sample in by_date[day(fish)]),
        "of tagged fish that were not in a sample of examined fish",
    )

    tagged = TagIndex([fish for fish in season.look("gillnet_catch") if is_newly_tagged(fish)])
    found = []
    for record in sorted(reports + noted, key=day):
        candidates = tagged.sharing_a_tag_with(record)
        tagging = next((fish for fish in reversed(candidates) if day(fish) <= day(record)), None)
        released = date_of(record["release_date"]) or (day(tagging) if tagging else None)
        if tagging and tagging["species"] != species:
            season.leave_out([record], "whose tag was put on another species")
        elif released and released < season.first:
            season.leave_out([record], "whose tag is from an earlier season")
        elif not released and not record["tag_color"] and record.form != "tag_recovery":
            season.leave_out([record], "whose tag has no tagging record or colour")
        else:
            found.append(Recovered(record, tagging, released))
    found = _each_fish_once(season, found)
    _note_unidentified(season, samples, found)
    return found


def _reported_from_samples(
    season: SeasonRecords, reports: list[Stored], samples: list[Stored], kinds: list[str] | None
) -> list[Stored]:
    """Go by `survey` where it names examined samples, and otherwise by `kind`."""
    reports = season.keep(
        reports, lambda report: "volunt" not in (report["survey"] or "").lower(), "that were volunteered"
    )
    if kinds is not None:
        known = season.study.code_list("recovery_kind")
        if unknown := [quoted(kind) for kind in kinds if kind not in known]:
            raise Refusal(f"Setting recovery_kinds: {listed(unknown)} is not {listed(known)}.")
        reports = season.keep(reports, lambda report: report["kind"] in kinds, "of a kind not in recovery_kinds")
    names = {column_key(name) for sample in samples for name in (survey_of(sample), sample["method"]) if name}
    surveys = {report["survey"] for report in reports if report["survey"]}
    if matched := {s for s in surveys if any(column_key(s) in name or name in column_key(s) for name in names)}:
        for survey in sorted(surveys - matched):
            strays = (report for report in reports if report["survey"] == survey)
            season.leave_out(strays, f"of survey {quoted(survey)}, which has no examined fish")
        reports = [report for report in reports if report["survey"] not in surveys - matched]
    elif kinds is None:
        reports = _of_fitting_kinds(season, reports, samples)

    if any(report["survey"] for report in reports):
        return season.keep(reports, lambda report: report["survey"], "with no survey, and so taken as volunteered")
    if reports:
        season.notes.append(
            "No recovery names its survey, so those used are taken to come from the examined fish. "
            "A volunteered tag among them would make the estimate too low."
        )
    return reports


def _of_fitting_kinds(season: SeasonRecords, reports: list[Stored], samples: list[Stored]) -> list[Stored]:
    """A creel yields only sport recoveries. If no kind fits, the crews use the words in some other way."""
    yields = (_KINDS_IN_A_CREEL if _is_creel(sample) else _KINDS_ELSEWHERE for sample in samples if sample["examined"])
    fitting, kinds = set[str]().union(*yields), {str(report["kind"]) for report in reports}
    if fitting & kinds:
        return season.keep(reports, lambda r: r["kind"] in fitting, "of a kind that no examined sample would yield")
    if len(kinds) > 1:
        season.notes.append(f"Recoveries of kinds {listed(sorted(kinds), 'and')} are all used; see recovery_kinds.")
    return reports


def _is_creel(sample: Stored) -> bool:
    return sample.form == "creel_catch" or sample["method"] == _CREEL


def _holds(season: SeasonRecords, sample: Stored, fish: Stored) -> bool:
    """Whether a fish on another form was among those of an examined sample of the same day."""
    if fish.form == "harvest_sample":
        return _is_creel(sample) and (sample.form == "daily_count" or sample["crew"] == fish["crew"])
    if _is_creel(sample) or (fish.form == "gillnet_catch" and sample["method"] != "net"):
        return False
    site = site_key(season, fish)
    return site == site_key(season, sample) if site else bool(sample["crew"] == fish["crew"])


def _each_fish_once(season: SeasonRecords, found: list[Recovered]) -> list[Recovered]:
    """The first record of each fish. A live fish may be seen often, but it dies only once."""
    index = TagIndex()
    fish_of: dict[str, list[Recovered]] = {}
    by_tagging: dict[str, list[Recovered]] = {}
    firsts = []
    for tag in found:
        record = tag.record
        history = by_tagging.get(tag.tagging.id) if tag.tagging else None
        if not history and not tag.tagging and (earlier := index.sharing_a_tag_with(record)):
            history = fish_of[earlier[-1].id]
            if tag.release_date and tag.release_date > day(earlier[-1]) and is_dead(earlier[-1]):
                history = None
        for other in history or ():
            _refuse_contradiction(other, tag)
        if history:
            season.leave_out([record], "of a tag that is already counted once")
        else:
            firsts.append(tag)
        fish_of[record.id] = history = history or []
        history.append(tag)
        index.add(record)
        if tag.tagging:
            by_tagging[tag.tagging.id] = history
    return firsts


def _refuse_contradiction(first: Recovered, second: Recovered) -> None:
    a, b = first.record, second.record
    died_twice = a.form == b.form and is_dead(a) and is_dead(b) and day(a) != day(b)
    released_twice = first.release_date and second.release_date and first.release_date != second.release_date
    if died_twice or released_twice:
        raise Refusal(
            f"{Tag.all_on(b.values)[0]} is recovered twice, and the records differ in "
            f"{'date' if died_twice else 'release_date'}: {named([a, b])}. Correct or void one of them."
        )


def _note_unidentified(season: SeasonRecords, samples: list[Stored], found: list[Recovered]) -> None:
    stated: Counter[dt.date] = Counter()
    for sample in samples:
        stated[day(sample)] += max(sample["tagged"] or 0, 0)
    if lacking := stated - Counter(day(tag.record) for tag in found):
        season.notes.append(
            f"Interviews on {spans(lacking)} report {counted(lacking.total(), 'tagged fish', 'tagged fish')} with no "
            "record of the tag. They count as untagged, which makes the estimate too high: "
            "enter a tag_recovery for each."
        )
