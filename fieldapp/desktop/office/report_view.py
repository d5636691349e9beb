"""A report on the screen, drawn like the page that it is saved as."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import QUrl
from PySide6.QtGui import QImage, QTextDocument, QTextOption
from PySide6.QtWidgets import QFileDialog, QSizePolicy, QTextBrowser

from fieldapp.desktop.review.desk_page import DeskPage
from fieldapp.desktop.widgets.basics import Button, scroll_by_finger
from sync.files import write_export

if TYPE_CHECKING:
    from fieldapp.analysis.presenting import Plot
    from fieldapp.analysis.reports.document import Report
    from fieldapp.analysis.runs import Run

FILE_KINDS = {"html": "Web pages (*.html)", "xlsx": "Excel workbooks (*.xlsx)", "csv": "CSV files (*.csv)"}
_DOTS_AN_INCH = 88


class Drawn(NamedTuple):
    """Made away from the screen's thread, since plots are slow. `run` is set if the report is of one run."""

    name: str
    report: "Report"
    html: str
    pictures: dict[str, bytes]
    run: "Run | None" = None


def drawn(name: str, report: "Report", run: "Run | None" = None) -> Drawn:
    from fieldapp.analysis.reports.page import filled
    from fieldapp.analysis.reports.pictures import picture

    def address_of(plot: "Plot") -> str:
        pictures[address := f"plot-{len(pictures)}"] = picture(plot, "png", _DOTS_AN_INCH, captioned=True)
        return address

    pictures: dict[str, bytes] = {}
    return Drawn(name, report, filled("report-on-screen.html", report, address_of), pictures, run)


def drawn_run(run: "Run") -> Drawn:
    from fieldapp.analysis.reports.sections import run_report

    return drawn(f"{run.method.name}-{run.year}", run_report(run), run)


class ReportView(QTextBrowser):
    def __init__(self, page: DeskPage, placeholder: str) -> None:
        super().__init__()
        self.shown: Drawn | None = None
        self._page, self._placeholder = page, placeholder
        self.save_buttons = {
            "html": Button("Save as a page…", lambda: self._save("html")),
            "xlsx": Button("Save as a workbook…", lambda: self._save("xlsx")),
            "csv": Button("Save as CSV…", lambda: self._save("csv")),
        }
        self.setAccessibleName("Report")
        self.setObjectName("report")
        self.setOpenLinks(False)
        # Otherwise a wide table would break its numbers in two.
        self.setWordWrapMode(QTextOption.WrapMode.WordWrap)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.document().setDocumentMargin(12)
        # Qt would bevel a table's border, which loses two of its sides on white.
        self.document().setDefaultStyleSheet("table { border-style: solid } td { padding: 6px 16px }")
        scroll_by_finger(self)
        self.display(None)

    def display(self, shown: Drawn | None) -> None:
        self.shown = shown
        self.document().clear()
        for address, content in shown.pictures.items() if shown else ():
            self.document().addResource(
                QTextDocument.ResourceType.ImageResource, QUrl(address), QImage.fromData(content)
            )
        self.setHtml(shown.html) if shown else self.setPlainText(self._placeholder)
        for kind, button in self.save_buttons.items():
            button.setEnabled(shown is not None and (kind != "csv" or shown.run is not None))

    def _save(self, kind: str) -> None:
        def write(*_: Any) -> None:
            from fieldapp.analysis.formats import report_file, run_file

            if shown:
                write_export(Path(file), run_file(shown.run, kind) if shown.run else report_file(shown.report, kind))

        shown, job = self.shown, self._page.job
        if shown and (file := QFileDialog.getSaveFileName(self, "Save", f"{shown.name}.{kind}", FILE_KINDS[kind])[0]):
            job.run(write, lambda _: job.message.say(f"Wrote {file}.", "good"), writes=True)
