"""Converting a file's measurements to the unit of a field."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal

from forms.values import parse_number

CLOCK = "h:mm"
_KINDS = (
    {"mm": "1", "cm": "10", "m": "1000", "km": "1e6", "in": "25.4", "ft": "304.8", "mi": "1609344"},
    {"s": "1", "min": "60", "h": "3600", CLOCK: "1"},
    {"g": "1", "kg": "1000", "oz": "28.349523125", "lb": "453.59237"},
    {"°C": "9", "C": "9", "°F": "5", "F": "5"},
)
_FREEZING = {"°F": 32, "F": 32}
_DECIMALS = 6


def units_like(unit: str) -> dict[str, str]:
    """The units that convert to this one, each with its size."""
    return next((kind for kind in _KINDS if unit in kind), {})


def converted(text: str, unit: str | None, target: str, decimals: int | None) -> str:
    """Raises `ValueError` as the value parsers do. Decimal arithmetic keeps 2.5 in from being just under 63.5 mm."""
    number = _seconds(text) if unit == CLOCK else Decimal(repr(parse_number(text)))
    if unit:
        sizes = units_like(target)
        number = (number - _FREEZING.get(unit, 0)) * Decimal(sizes[unit]) / Decimal(sizes[target])
        number += _FREEZING.get(target, 0)
    step = Decimal(10) ** -(_DECIMALS if decimals is None else decimals)
    return f"{number.quantize(step, ROUND_HALF_UP, Context(prec=400)).normalize():f}"


def _seconds(text: str) -> Decimal:
    if not (clock := re.fullmatch(r"([0-9]{1,4}):([0-5][0-9])(?::([0-5][0-9]))?", text)):
        raise ValueError("is not hours and minutes such as 4:30")
    return Decimal(int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0))
