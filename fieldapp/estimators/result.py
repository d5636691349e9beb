"""What every estimator returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from forms.errors import Refusal

if TYPE_CHECKING:
    from fieldapp.estimators._bayes.posterior import Posterior


@dataclass(frozen=True)
class Figure:
    """One number, with its standard error and 95% limits where the method defines them.

    `group` is empty for an overall value. An exact count is an `int`. `detail` marks working figures, such as single
    days, that a summary may leave out.
    """

    quantity: str
    group: Mapping[str, str] = field(hash=False)
    estimate: float
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    detail: bool = False

    def __post_init__(self) -> None:
        for name in ("estimate", "se", "lower", "upper"):
            value = getattr(self, name)
            if value is None or type(value) is int:
                continue
            if not math.isfinite(value):
                raise Refusal(
                    f"These data give no finite value for {self.quantity} {self.group_text}".rstrip()
                    + ". Look for an extremely large or small number in the input."
                )
            # Plain floats keep NumPy's types out of reports; adding zero turns -0.0 into 0.0.
            object.__setattr__(self, name, float(value) + 0.0)

    @property
    def name(self) -> str:
        """What tells it from the result's other figures, such as `proportion;age=1.3`."""
        return f"{self.quantity};{self.group_text}" if self.group else self.quantity

    @property
    def group_text(self) -> str:
        return ";".join(f"{key}={value}" for key, value in self.group.items())


@dataclass(frozen=True)
class Result:
    """The figures, and notes on whatever was left out, imputed or doubtful."""

    figures: list[Figure]
    notes: list[str] = field(default_factory=list)
    posterior: "Posterior | None" = field(default=None, compare=False, repr=False)
    """The draws behind a sampled method's figures."""

    def figure(self, quantity: str, /, **group: str) -> Figure:
        """The figure with exactly this group, as in `figure("abundance", run="early")`. Raises `KeyError`."""
        for figure in self.figures:
            if figure.quantity == quantity and figure.group == group:
                return figure
        raise KeyError((quantity, group))

    def find(self, quantity: str, /, **group: str) -> Figure | None:
        """As `figure`, but None if there is no such figure."""
        return next((f for f in self.figures if f.quantity == quantity and f.group == group), None)

    def by(self, quantity: str, /, *keys: str) -> list[Figure]:
        """The figures whose group has exactly these keys, as in `by("abundance", "stratum")`."""
        return [f for f in self.figures if f.quantity == quantity and f.group.keys() == set(keys)]
