"""What every sampled method says of its sampler."""

from collections.abc import Iterator

from fieldapp.analysis.presenting.presentation import Quantity, Style
from fieldapp.analysis.runs import Run
from fieldapp.estimators._bayes.posterior import NOT_CONVERGED
from forms.wording import counted

DIAGNOSTICS = {
    "max_r_hat": Quantity("Largest R-hat", Style.SIGNIFICANT),
    "min_ess": Quantity("Least effective sample size", Style.WHOLE),
    "divergences": Quantity("Divergences", Style.WHOLE),
}


def convergence_alerts(run: Run) -> Iterator[str]:
    return (note for note in run.all_notes() if NOT_CONVERGED in note)


def convergence_finding(run: Run) -> str:
    r_hat, ess, divergences = (run.result.figure(quantity).estimate for quantity in DIAGNOSTICS)
    return (
        f"The sampler's largest R-hat is {r_hat:.3f}, where 1 means that its chains agree. Its least effective sample "
        f"size is {ess:,.0f}, and it had {counted(int(divergences), 'divergence')}."
    )
