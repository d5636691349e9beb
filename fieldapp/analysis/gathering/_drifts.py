"""Gillnet drifts and their catch, as every catch rate reads them."""

from collections import Counter

from fieldapp.analysis.gathering._children import numbered, without_doubled_drifts
from fieldapp.analysis.gathering._releases import TagIndex, is_newly_tagged
from fieldapp.analysis.gathering._times import time_of
from fieldapp.analysis.gathering.season import SeasonRecords, is_tally
from forms.lookup import Stored
from forms.programmes.gillnet import drift_seconds
from forms.programmes.tags import is_recapture
from forms.wording import counted


def minutes_of(drift: Stored) -> float:
    """0 if its times give no duration."""
    start, stop = time_of(drift["start_time"]), time_of(drift["stop_time"])
    return 0 if start is None or stop is None else (drift_seconds(start, stop) or 0) / 60


def each_drift_once(season: SeasonRecords, drifts: list[Stored]) -> list[Stored]:
    return season.once(drifts, lambda drift: numbered(drift, "drift_number"), "drift")


def known_catch(
    season: SeasonRecords, drifts: list[Stored], species: str
) -> tuple[list[Stored], dict[str, list[Stored]]]:
    """The drifts whose catch is known, and the records of that catch by the drift's id."""
    owners = {numbered(drift, "drift_number") or drift.id: drift.id for drift in drifts}

    def owner(fish: Stored) -> str | None:
        return owners.get(numbered(fish, "drift_number") or fish["drift_id"])

    # An unreadable catch must not pass for an empty net.
    unreadable = (
        fish
        for fish in season.look("gillnet_catch")
        if not fish["species"] or (fish["species"] == species and not is_tally(fish["number_caught"]))
    )
    spoiled = {owner(fish) for fish in unreadable if season.parent_of(fish)}
    drifts = season.keep(drifts, lambda drift: drift.id not in spoiled, "whose catch cannot be read")
    usable = {drift.id for drift in drifts}
    rows = season.take("gillnet_catch", species=species)
    rows = without_doubled_drifts(season, season.keep(rows, lambda f: owner(f) in usable, "whose drift was left out"))

    by_drift: dict[str, list[Stored]] = {drift.id: [] for drift in drifts}
    for fish in rows:
        by_drift[owner(fish) or ""].append(fish)
    return drifts, by_drift


def with_catch(
    season: SeasonRecords, drifts: list[Stored], species: str
) -> tuple[list[Stored], Counter[str], Counter[str]]:
    """The drifts whose catch is known, with their fish and their same-day recaptures by id."""
    drifts, by_drift = known_catch(season, drifts, species)
    tagged = TagIndex([fish for fish in season.look("gillnet_catch") if is_newly_tagged(fish)])
    catch, again, untraced = Counter[str](), Counter[str](), 0
    for id, fish in ((id, fish) for id, own in by_drift.items() for fish in own):
        catch[id] += fish["number_caught"]
        if is_recapture(fish.values):
            dates = [tagging["date"] for tagging in tagged.sharing_a_tag_with(fish)]
            again[id] += fish["number_caught"] * (fish["date"] in dates)
            untraced += not dates
    if untraced:
        season.notes.append(f"The catch keeps {counted(untraced, 'recapture')} whose day of tagging is unknown.")
    return drifts, catch, again
