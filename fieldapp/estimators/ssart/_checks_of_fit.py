"""What the fitted model expects of the weirs and the nets, and what the sonar says of the nets."""

import numpy as np
from scipy.stats import linregress

from fieldapp.estimators._bayes.posterior import Draws, summarised
from fieldapp.estimators.result import Figure
from fieldapp.estimators.ssart._data import Axes
from fieldapp.estimators.ssart._inputs import Inputs
from forms.wording import listed

_HIGH_CATCHABILITY = 0.5
_FEWEST_STRATA = 3


def checks_of_fit(inputs: Inputs, axes: Axes, logs: Draws) -> tuple[list[Figure], list[str]]:
    figures, notes = [], []
    for weir in inputs.weirs:
        counted = np.exp(logs["counted"][:, :, axes.years.index(weir.year), axes.stocks.index(weir.stock)])
        figures.append(summarised("fitted_weir_count", {"year": str(weir.year), "stock": weir.stock}, counted))
    rates = np.exp(logs["q"][..., None, None] + logs["n"][..., None] + logs["pi"]).sum(axis=-2)
    for row in inputs.cpue:
        group = {"year": str(row.year), "stratum": str(row.stratum)}
        figures.append(summarised("fitted_cpue", group, rates[:, :, axes.years.index(row.year), row.stratum - 1]))
    catchability = np.exp(logs["q"]).mean(axis=(0, 1))
    if high := [str(year) for year, q in zip(axes.years, catchability, strict=True) if q > _HIGH_CATCHABILITY]:
        notes.append(
            f"The CPUE of {listed(high, 'and')} is near the number of fish, and the model holds it below that, which "
            "pushes the abundance up. Give the CPUE in smaller units, such as fish a minute."
        )
    return [*figures, *_against_sonar(inputs)], notes


def _against_sonar(inputs: Inputs) -> list[Figure]:
    """Each stratum's catch rate for each fish counted, over its year's geometric mean, and its trend in time."""
    sonar = {(row.year, row.stratum): row.count for row in inputs.sonar or () if row.count}
    gaps = {key: np.log(row.cpue / sonar[key]) for row in inputs.cpue if (key := (row.year, row.stratum)) in sonar}
    figures: list[Figure] = []
    for year in sorted({year for year, _ in gaps}):
        strata, own = np.array(sorted((stratum, gap) for (when, stratum), gap in gaps.items() if when == year)).T
        figures += (
            Figure("relative_catchability", {"year": str(year), "stratum": f"{stratum:.0f}"}, np.exp(gap))
            for stratum, gap in zip(strata, own - own.mean(), strict=True)
        )
        if len(own) >= _FEWEST_STRATA and np.ptp(own):
            trend = linregress(strata, own)
            figures.append(Figure("catchability_trend", {"year": str(year)}, trend.slope, trend.stderr))
            figures.append(Figure("p_value", {"test": "catchability", "year": str(year)}, trend.pvalue))
    return figures
