"""Fixed telemetry stations."""

from typing import Literal

from forms.study.periods import Section


class Antenna(Section):
    faces: Literal["downstream", "upstream", "tributary"]
    drainage: str | None = None
    """The tributary that it covers. Without one, it covers the station's own water."""


class Station(Section):
    river_mile: float | None = None
    drainage: str | None = None
    """The tributary that it stands on. Blank for the mainstem."""
    antennas: dict[str, Antenna] = {}
    """By the name or number that the receiver logs."""
