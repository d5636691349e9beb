"""How the harvest of each stock is shown."""

from collections.abc import Iterator

from fieldapp.analysis.presenting._sampled import DIAGNOSTICS, convergence_alerts, convergence_finding
from fieldapp.analysis.presenting._stock_plots import latest, side_by_side, stacked_shares
from fieldapp.analysis.presenting.presentation import Layout, Plot, Presentation, Quantity, Style
from fieldapp.analysis.runs import Run


def _findings(run: Run) -> Iterator[str]:
    total, size = run.result.by("harvest", "year")[-1], run.result.by("effective_sample_size", "year")[-1]
    largest = max(latest(run.result.by("stock_composition", "year", "stock")), key=lambda figure: figure.estimate)
    yield (
        f"In {total.group['year']}, anglers took {total.estimate:,.0f} fish, and {largest.estimate:.0%} were of "
        f"the stock {largest.group['stock'].replace('_', ' ')}."
    )
    yield f"That year's shares are as precise as a random sample of {size.estimate:,.0f} fish of known stock would be."
    yield convergence_finding(run)


def _plots(run: Run) -> Iterator[Plot]:
    by_stock, by_area = (
        run.result.by("harvest", "year", "stock"),
        run.result.by("stock_composition", "year", "area", "stock"),
    )
    yield Plot(
        "Harvest of each stock, with 95% intervals",
        lambda axes: side_by_side(axes, by_stock, "year", "stock", "Fish kept"),
        wide=True,
    )
    caption = f"The make-up of each area's harvest in {by_area[-1].group['year']}"
    yield Plot(caption, lambda axes: stacked_shares(axes, latest(by_area), "area"))


PRESENTATION = Presentation(
    "Harvest by stock",
    "A Bayesian model joins the genotypes of harvested fish to harvest estimates by area and time. A stock's harvest "
    "follows a bell through the season, and years are alike, which fills in strata with few samples or none. Estimates "
    "are posterior means, and the baseline must hold every stock that anglers catch.",
    {
        "harvest": Quantity("Harvest", Style.WHOLE),
        "stock_composition": Quantity("Share", Style.PERCENT),
        "effective_sample_size": Quantity("Worth a sample of", Style.WHOLE),
        **DIAGNOSTICS,
    },
    headlines=("harvest",),
    layouts=(
        Layout("By year", ("year",), ("harvest", "effective_sample_size")),
        Layout("Harvest by area", ("year",), ("harvest",), across="area"),
        Layout("By stock", ("year", "stock"), ("harvest", "stock_composition")),
        Layout("Harvest by area and stock", ("year", "area"), ("harvest",), across="stock"),
    ),
    findings=_findings,
    alerts=convergence_alerts,
    plots=_plots,
    correction="The report's listing draws every area's timing about the first area's curve, and makes that curve too "
    "narrow. We give each area its own. To see the report's version, run this again with as_published=true.",
)
