"""The tags put out: on single netted fish, or as a day's total."""

import datetime as dt
from collections import defaultdict
from collections.abc import Hashable

from fieldapp.analysis.gathering._children import without_doubled_drifts
from fieldapp.analysis.gathering.season import SeasonRecords, day, is_tally, named, spans
from forms.errors import Refusal
from forms.lookup import Stored
from forms.programmes.tags import Tag, is_recapture
from forms.tables import column_key


def is_newly_tagged(fish: Stored) -> bool:
    return not is_recapture(fish.values) and bool(fish["disposition"] == "tagged" or Tag.all_on(fish.values))


def is_dead(seen: Stored) -> bool:
    """Whether this record of a tag is the last that its fish can have."""
    if seen.form == "tag_recovery":
        return bool(seen["kind"] != "recapture")
    return seen.form == "harvest_sample" or seen["condition"] == "carcass"


def tags_on(release: Stored) -> int:
    return int(release["tags_released"] if release.form == "daily_count" else max(release["number_caught"] or 1, 1))


def site_key(season: SeasonRecords, record: Stored) -> str:
    """The site as a key that ignores case and punctuation. A netted fish has its drift's."""
    holder = season.parent_of(record) or record
    return column_key(holder["site"] or "")


class TagIndex:
    """Records by the tags that they name."""

    def __init__(self, records: list[Stored] | None = None) -> None:
        self._records: defaultdict[Hashable, list[Stored]] = defaultdict(list)
        for record in records or ():
            self.add(record)

    def add(self, record: Stored) -> None:
        for tag in Tag.all_on(record.values):
            self._records[tuple(tag.key.items())].append(record)

    def sharing_a_tag_with(self, record: Stored) -> list[Stored]:
        """In date order. One number in two colours is two tags."""
        found = {
            other.id: other
            for tag in Tag.all_on(record.values)
            for other in self._records.get(tuple(tag.key.items()), ())
            if not tag.color or other["tag_color"] in (None, tag.color)
        }
        return sorted(found.values(), key=day)


def daily_totals(season: SeasonRecords, field: str, species: str) -> list[Stored]:
    """The daily counts that give this total, once each."""
    totals = season.take("daily_count", lambda record: field in record.values, species)
    totals = season.keep(totals, lambda record: is_tally(record[field]), f"with a negative {field}")
    return season.once(
        totals, lambda r: (r["date"], site_key(season, r), r["method"], r["tag_color"]), "daily total", compare=[field]
    )


def releases(season: SeasonRecords, species: str) -> list[Stored]:
    """Each release once, whether it is a tagged fish or a day's total."""
    fish = without_doubled_drifts(season, season.take("gillnet_catch", is_newly_tagged, species))
    fish = _each_tag_once(season, fish)
    return fish + _not_also_single_fish(season, daily_totals(season, "tags_released", species), fish)


def _each_tag_once(season: SeasonRecords, fish: list[Stored]) -> list[Stored]:
    """A tag may go on a second fish only after it has come back from the first."""
    forms = ("tag_recovery", "harvest_sample", "escapement_sample")
    returned, out = TagIndex([seen for form in forms for seen in season.look(form) if is_dead(seen)]), TagIndex()
    holder: dict[str, str] = {}
    for one in fish:
        for earlier in out.sharing_a_tag_with(one)[-1:]:
            dates = (day(seen) for seen in returned.sharing_a_tag_with(one))
            if day(earlier) == day(one) or not any(day(earlier) <= date <= day(one) for date in dates):
                holder[one.id] = holder.get(earlier.id, earlier.id)
        out.add(one)
    return season.once(fish, lambda one: holder.get(one.id, one.id), "new tag")


def _not_also_single_fish(season: SeasonRecords, totals: list[Stored], fish: list[Stored]) -> list[Stored]:
    netted: defaultdict[dt.date, list[Stored]] = defaultdict(list)
    for one in fish:
        netted[day(one)].append(one)
    by_site: defaultdict[tuple[dt.date, str], list[Stored]] = defaultdict(list)
    for total in totals:
        by_site[day(total), site_key(season, total)].append(total)

    kept, added = [], []
    for (date, site), rows in by_site.items():
        # A drift that names no site could be at any netting site.
        sites = (site, "") if any(row["method"] == "net" for row in rows) else (site,)
        same = [one for one in netted[date] if site_key(season, one) in sites]
        stated, singly = sum(map(tags_on, rows)), sum(map(tags_on, same))
        if not same or not stated:
            kept += rows
            added += [date] if stated and netted[date] else []
        elif stated == singly:
            season.leave_out(rows, "whose tags are also recorded as single fish, and count once")
        else:
            raise Refusal(
                f"The tags of {date} at {rows[0]['site']} are recorded twice, and differ: {singly:,} on single fish, "
                f"but {stated:,} in {named(rows)}. Correct the total, or clear its tags_released."
            )
    if added:
        season.notes.append(
            f"On {spans(added)}, tags are recorded both as a daily total and on single fish. "
            "The sites differ, so they were added up."
        )
    return kept
