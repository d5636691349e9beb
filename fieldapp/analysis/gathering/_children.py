"""Records that belong to a drift or an interview, which may itself have been entered twice."""

from collections import defaultdict
from collections.abc import Hashable

from fieldapp.analysis.gathering.season import SeasonRecords, observation
from forms.lookup import Stored


def numbered(record: Stored, number: str) -> Hashable:
    """What a drift or an interview has in common with its double and with its own catch."""
    values = record.values
    return None if (own := values.get(number)) is None else (values.get("date"), values.get("crew"), own)


def without_doubled_drifts(season: SeasonRecords, catch: list[Stored]) -> list[Stored]:
    """Drop the fish that came in again with a second copy of their drift. Alike fish of one drift all stay."""
    drift_ids = {fish["drift_id"] for fish in catch}
    drifts = season.take("gillnet_drift", lambda drift: drift.id in drift_ids)
    originals = {drift.id for drift in season.once(drifts, lambda drift: numbered(drift, "drift_number"), "drift")}
    if originals >= drift_ids:
        return list(catch)
    already_in: defaultdict[Hashable, list[object]] = defaultdict(list)
    for fish in catch:
        if fish["drift_id"] in originals:
            already_in[numbered(fish, "drift_number")].append(observation(fish))

    def is_new(fish: Stored) -> bool:
        return fish["drift_id"] in originals or observation(fish) not in already_in[numbered(fish, "drift_number")]

    return season.keep(catch, is_new, "that came in again with a doubled drift")
