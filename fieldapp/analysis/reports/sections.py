"""One run as a section of a report."""

from collections.abc import Iterable, Mapping

from fieldapp.analysis.presenting import Presentation, presentation_of
from fieldapp.analysis.reports.document import Cell, Report, Section, Table
from fieldapp.analysis.reports.rounding import Rounding
from fieldapp.analysis.reports.tables import figure_list, headlines, tables, without_empty_columns
from fieldapp.analysis.runs import Run
from fieldapp.estimators import Figure
from forms.errors import Refusal

_MOST_CORRECTED = 10


def run_report(run: Run) -> Report:
    section = section_of(run)
    section.notes = run.all_notes()
    return Report(run.subject or "Estimate from input tables", [section])


def section_of(run: Run, truth: Mapping[str, float] | None = None) -> Section:
    """`truth` holds known true values by the names of their figures, such as `"proportion;age=1.3"`."""
    shown = presentation_of(run)
    section = Section(
        shown.title,
        run.subject,
        alerts=list(shown.alerts(run)),
        findings=list(shown.findings(run)),
        headlines=headlines(run.result, shown),
        plots=list(shown.plots(run)),
        tables=[*_beside_truth(run, shown, truth or {}), *tables(run.result, shown)],
        method=[f"{shown.statement} Source: {run.method.citation}." if run.method.citation else shown.statement],
        notes=list(run.result.notes),
        run=run,
    )
    if shown.correction:
        _add_published_version(section, run, shown)
    if settings := (run.chosen if run.chosen is not None else run.settings.model_dump(mode="json", exclude_none=True)):
        written = ", ".join(f"{key} = {setting_text(value)}" for key, value in settings.items())
        section.method.append(f"Settings of {run.method.name}: {written}.")
    return section


def setting_text(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(setting_text, value))}]"
    return f"{value:g}" if isinstance(value, float) else str(value).lower() if isinstance(value, bool) else str(value)


def _add_published_version(section: Section, run: Run, shown: Presentation) -> None:
    section.method.append(shown.correction)
    as_published = getattr(run.settings, "as_published", None)
    if as_published:
        section.alerts.append("This run follows the source report, and leaves out our corrections to its formulas.")
    if as_published is None or run.method.is_sampled:
        return
    try:
        other = run.method.run(run.inputs, run.settings.model_copy(update={"as_published": not as_published}))
    except Refusal as refusal:
        section.method.append(f"The {'corrected' if as_published else 'published'} version gives no figures. {refusal}")
        return
    printed = [*shown.headlines, *(quantity for layout in shown.layouts for quantity in layout.quantities)]
    others = {figure.name: figure for figure in other.figures}
    own = [figure for figure in run.result.figures if figure.quantity in printed and not figure.detail]
    own.sort(key=lambda figure: (figure.quantity not in shown.headlines, len(figure.group)))
    rows = []
    for figure in (figure for figure in own if figure.name in others):
        rounding = Rounding.of(shown.quantity(figure.quantity), [figure])
        pair = (others[figure.name], figure) if as_published else (figure, others[figure.name])
        ours, theirs = ([rounding.value(one.estimate), rounding.spread(one.se)] for one in pair)
        if [cell.text for cell in ours] != [cell.text for cell in theirs]:
            rows.append([Cell(shown.name_of(figure)), *ours, *theirs])
    if not rows:
        section.method.append("With these data, the two versions give the same figures.")
        return
    more = f"These are the first {_MOST_CORRECTED} of {len(rows)} that differ." if len(rows) > _MOST_CORRECTED else ""
    columns = ["", "Corrected", "SE", "Report's method", "SE"]
    table = Table("Where we correct the source report", columns, rows[:_MOST_CORRECTED], 1, more)
    section.tables.append(without_empty_columns(table))


def _beside_truth(run: Run, shown: Presentation, truth: Mapping[str, float]) -> Iterable[Table]:
    known: list[Figure] = [figure for figure in run.result.figures if figure.name in truth]
    if known:
        table = figure_list("Estimates beside their true values", known, shown)
        table.columns.append("True value")
        for row, figure in zip(table.rows, known, strict=True):
            row.append(Rounding.of(shown.quantity(figure.quantity), [figure]).value(truth[figure.name]))
        yield table
