"""Fixed telemetry stations."""

from forms.study.periods import Section


class Station(Section):
    river_mile: float | None = None
