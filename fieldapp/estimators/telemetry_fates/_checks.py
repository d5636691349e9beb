"""Refusing tables that contradict each other."""

from collections.abc import Iterator

from fieldapp.estimators._checks import refuse_repeats
from fieldapp.estimators.telemetry_fates._inputs import FATES, KINDS, Inputs, Settings, tributary
from forms.errors import Refusal
from forms.wording import listed, quoted

_MOST_PROBLEMS = 20


def check(inputs: Inputs, settings: Settings) -> None:
    if not inputs.tags:
        raise Refusal("The tags table has no fish.")
    if settings.fishery_upper_km < settings.fishery_lower_km:
        raise Refusal(
            f"Setting fishery_upper_km, {settings.fishery_upper_km:g}, is below fishery_lower_km, "
            f"{settings.fishery_lower_km:g}."
        )
    refuse_repeats("tags", "fish_id", (tag.fish_id for tag in inputs.tags))
    refuse_repeats("stations", "antenna", (f"{row.station} antenna {row.antenna}" for row in inputs.stations))
    refuse_repeats("recoveries", "fish", (row.fish_id for row in inputs.recoveries or ()))
    if problems := list(dict.fromkeys([*_place_problems(inputs), *_fish_problems(inputs)])):
        more = [f"There are {len(problems) - _MOST_PROBLEMS:,} more problems."] if problems[_MOST_PROBLEMS:] else []
        raise Refusal("\n".join(problems[:_MOST_PROBLEMS] + more))


def _place_problems(inputs: Inputs) -> Iterator[str]:
    for antenna in inputs.stations:
        if antenna.river_km is None and not tributary(antenna.drainage):
            yield f"Station {antenna.station}, antenna {antenna.antenna}, has neither a river_km nor a drainage."
    known = {(antenna.station, antenna.antenna) for antenna in inputs.stations}
    for row in inputs.detections:
        if row.method == "fixed" and (row.station, row.antenna) not in known:
            yield (
                f"There are fixed detections at station {row.station or '(blank)'}, antenna "
                f"{row.antenna or '(blank)'}, which the stations table does not list."
            )
        elif row.method != "fixed" and row.river_km is None and not tributary(row.drainage):
            yield f"The {row.method} detection of {row.frequency}-{row.code} at {row.time} has no river_km or drainage."


def _fish_problems(inputs: Inputs) -> Iterator[str]:
    released = {tag.fish_id: tag.release_time.date() for tag in inputs.tags}
    recoveries, overrides = inputs.recoveries or [], inputs.overrides or []
    dated = [("recovery", row.fish_id, (row.date, row.reported_date)) for row in recoveries]
    dated += [("override", row.fish_id, (row.fate_date, row.entry_date)) for row in overrides]
    for what, fish, dates in dated:
        if fish not in released:
            yield f"The {what} of fish {fish} is for an unknown fish: the tags table does not have it."
        elif early := [date for date in dates if date and date < released[fish]]:
            yield f"The {what} of fish {fish} is dated {early[0]}, before its release on {released[fish]}."
    for recovery in recoveries:
        subject = f"The recovery of fish {recovery.fish_id}"
        if recovery.kind not in KINDS:
            yield f"{subject} has the unknown kind {quoted(recovery.kind)}. Use {listed(KINDS, most=len(KINDS))}."
        if not recovery.date and not recovery.reported_date:
            yield f"{subject} has neither a date nor a reported_date."
        if recovery.kind == "sport" and recovery.river_km is None and not tributary(recovery.drainage):
            yield f"{subject} is a sport harvest with no place. Give its river_km or drainage."
    for override in overrides:
        subject = f"The override of fish {override.fish_id}"
        if override.fate and override.fate not in FATES:
            yield f"{subject} has the unknown fate {quoted(override.fate)}. Use {listed(FATES, most=len(FATES))}."
        if not (override.reason or "").strip():
            yield f"{subject} has no reason."
