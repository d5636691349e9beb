"""What the built-in study needs besides, to estimate from a simulated season's radio tags."""

from typing import Any

from fieldapp.demo.simulation.geography import ANTENNAS, STATIONS, Station

_ENTRY_GROUPS = (
    ("05-16", "06-03"),
    ("06-04", "06-10"),
    ("06-11", "06-17"),
    ("06-18", "06-30"),
    ("07-01", "07-10"),
    ("07-11", "07-17"),
    ("07-18", "07-24"),
    ("07-25", "07-31"),
)


def _described(station: Station) -> dict[str, Any]:
    antennas = {ANTENNAS[faces]: {"faces": faces} for faces in ("downstream", "upstream")}
    if station.tributary:
        antennas[ANTENNAS["tributary"]] = {"faces": "tributary", "drainage": station.tributary}
    return {"river_mile": station.mile, "antennas": antennas}


STUDY_KEYS: dict[str, Any] = {
    "stations": {name: _described(station) for name, station in STATIONS.items()},
    "strata": {
        "entry": {
            "periods": [
                {"name": str(number), "start": start, "end": end}
                for number, (start, end) in enumerate(_ENTRY_GROUPS, 1)
            ]
        }
    },
    "estimates": {
        "telemetry-fates": {"end_date": "07-31"},
        # The radio tags go out at a steady pace, and the fish do not come at one.
        "exploitation": {"weighting": "cpue", "upstream_station": "Soldotna"},
    },
}
"""Merge these into the study table by table, since it has other strata and estimates."""
