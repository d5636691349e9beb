"""Cutting a season's detections down to those that decide something, for a table small enough to keep."""

import hashlib

import numpy as np

from fieldapp.estimators.telemetry_fates._inputs import Inputs, Rules, Thinning, tributary
from fieldapp.estimators.telemetry_fates._readings import Readings
from fieldapp.estimators.telemetry_fates._tracks import tracks_of
from forms.errors import Refusal
from forms.wording import listed

_DECIDING = ("exit_km", "min_signal", "mortality_days", "visit_gap_minutes", "unknown_date_fraction", "reference_km")


def thinned(inputs: Inputs, readings: Readings, rules: Rules) -> Inputs:
    """The inputs with only the decisive `readings` as their detections. They give the same figures as all would."""
    tracks = tracks_of(readings, inputs.tags, inputs.recoveries or (), rules)
    kept = np.unique(np.array([row for track in tracks.fish for row in track.decisive], np.int64))
    redundant = len(readings) - tracks.weak - tracks.unmatched - len(kept)
    rest = Thinning(weak=tracks.weak, unmatched=tracks.unmatched, redundant=redundant, valid_for=_digest(inputs, rules))
    return inputs.model_copy(update={"detections": readings.rows(kept), "thinning": [rest]})


def refuse_if_stale(inputs: Inputs, rules: Rules) -> None:
    if any(row.valid_for != _digest(inputs, rules) for row in inputs.thinning or ()):
        raise Refusal(
            "These detections were thinned for other tags, stations, recovery dates or settings "
            f"({listed(_DECIDING, 'and')}), so some that now matter may be missing. Estimate from the store again, "
            "or save its inputs with --set thin=false."
        )


def _digest(inputs: Inputs, rules: Rules) -> str:
    """Of all that decides which detections matter. Names are left out, since a spreadsheet may respell them."""
    recovered = {row.fish_id: row.date or f"by {row.reported_date}" for row in inputs.recoveries or ()}
    facts = [
        f"{t.frequency} {t.code} {t.release_time} {t.river_km:.6f} {recovered.get(t.fish_id)}" for t in inputs.tags
    ]
    facts += [f"{a.faces} {a.river_km or 0:.6f} {bool(tributary(a.drainage))}" for a in inputs.stations]
    facts += [f"{name} {float(value)}" for name in _DECIDING if (value := getattr(rules, name)) is not None]
    return "sha256-" + hashlib.sha256("\n".join(sorted(facts)).encode()).hexdigest()[:16]
