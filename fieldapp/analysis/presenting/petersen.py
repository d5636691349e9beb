"""How a Petersen estimate is shown."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fieldapp.analysis.presenting.drawing import MAIN, QUIET, bars, error_bars, limits, number_axis
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators.petersen import FEW_RECAPTURES
from forms.wording import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _findings(run: Run) -> Iterator[str]:
    total, rows = run.result.figure("abundance"), run.inputs.strata
    lower, upper = limits(total)
    smolt_year = (run.chosen or {}).get("smolt_year")
    fish = f"smolt left in {smolt_year}" if smolt_year else "fish were present at marking"
    yield f"An estimated {total.estimate:,.0f} {fish} (95% interval {lower:,.0f} to {upper:,.0f})."
    marked, examined, found = (sum(getattr(row, name) for row in rows) for name in ("marked", "examined", "recaptured"))
    yield f"It rests on {marked:,.0f} marked fish, and on {found:,} marks among {examined:,} fish examined later."


def _alerts(run: Run) -> Iterator[str]:
    if few := [row.stratum for row in run.inputs.strata if row.recaptured < FEW_RECAPTURES]:
        yield f"There are fewer than {FEW_RECAPTURES} recaptures in {listed(few, 'and')}, so the estimate may be low."


def _plots(run: Run) -> Iterator[Plot]:
    strata = run.result.by("abundance", "stratum")

    def against_marks(axes: "Axes") -> None:
        axes.bar("Marked", run.inputs.strata[0].marked, color=QUIET, width=0.5)
        axes.bar("Abundance", strata[0].estimate, yerr=error_bars(strata), color=MAIN, capsize=3, width=0.5)
        axes.set_ylabel("Fish")
        number_axis(axes)

    if len(strata) == 1:
        yield Plot("Fish marked, and abundance with its 95% interval", against_marks)
    else:
        names = [figure.group["stratum"] for figure in strata]
        yield Plot("Abundance by stratum, with 95% intervals", lambda axes: bars(axes, names, strata, "Fish"))


PRESENTATION = Presentation(
    "Abundance at marking",
    "Chapman's form of the Petersen estimator, with exact hypergeometric limits. Marks must last and be seen, marked "
    "and unmarked fish must survive alike, and either one sample is random or the fish mix fully between the two.",
    {"abundance": Quantity("Abundance", Style.WHOLE)},
    headlines=("abundance",),
    layouts=(Layout("By stratum", ("stratum",), ("abundance",)),),
    findings=_findings,
    alerts=_alerts,
    plots=_plots,
)
