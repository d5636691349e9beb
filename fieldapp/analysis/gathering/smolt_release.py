"""The inputs of `smolt-release`, from the marking shifts of the year in which the smolt left."""

from fieldapp.analysis.gathering._wire_tags import (
    WireTagSettings,
    chosen_species,
    code_key,
    refuse_impossible,
    take_species,
)
from fieldapp.analysis.gathering.gatherer import Gatherer
from fieldapp.analysis.gathering.season import SeasonRecords, day, spans
from fieldapp.estimators import smolt_release
from forms.lookup import Stored
from forms.tables import column_key

_SAMPLE = ("held", "survived", "retained")


class Settings(smolt_release.Settings, WireTagSettings):
    pass


def gather(season: SeasonRecords, settings: Settings) -> smolt_release.Inputs:
    species = chosen_species(season, settings, [season.look("smolt_shift")])
    records = take_species(season, "smolt_shift", species)
    records = season.keep(records, lambda shift: shift["marked"] is not None, "with marked blank")
    records = season.once(records, _same_shift, "shift", _SAMPLE)
    spellings: dict[str, str] = {}
    shifts, unfinished = [], []
    for record in records:
        refuse_impossible(record, {name: record[name] for name in ("marked", *_SAMPLE)})
        sample = {name: record[name] for name in _SAMPLE}
        if (record["held"] and record["survived"] is None) or (record["survived"] and record["retained"] is None):
            sample = {}
            unfinished.append(day(record))
        code = record["tag_code"] or "unknown"
        code = spellings.setdefault(code_key(code), code)
        shifts.append(smolt_release.Shift(tag_code=code, marked=record["marked"], **sample))
    if unfinished:
        season.notes.append(f"The held fish of {spans(unfinished)} lack survived or retained, and count as no sample.")
    return smolt_release.Inputs(shifts=shifts)


def _same_shift(shift: Stored) -> tuple[object, ...]:
    site, code = column_key(shift["site"] or ""), code_key(shift["tag_code"] or "")
    return shift["date"], shift["time"], site, code, shift["marked"]


GATHERER = Gatherer(
    smolt_release.METHOD, Settings, "smolt shifts", lambda season: bool(season.look("smolt_shift")), gather
)
