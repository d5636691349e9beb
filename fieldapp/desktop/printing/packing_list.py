"""The list that goes to the genetics lab with a box of vials."""

from collections import Counter
from pathlib import Path

from fieldapp.desktop.printing.paper import Paper, pdf
from forms.errors import Refusal
from forms.fields import as_text
from forms.study import Study
from forms.vial_register import Register

_MARGIN, _ROW, _ROWS_A_PAGE = 15.0, 5.6, 38
_COLUMNS = {
    "Vial": 14,
    "Status": 24,
    "Date": 23,
    "Species": 21,
    "Sex": 10,
    "Length (mm)": 23,
    "Source": 23,
    "Place or tissue": 40,
    "✓": 8,
}
_SOURCES = {"harvest_sample": "Harvest", "gillnet_catch": "Gillnet", "escapement_sample": "Escapement"}
_WORDS = {"twice": "USED TWICE", "missing": "MISSING"}


def write_packing_list(
    study: Study, register: Register, numbers: range, shipment: str, packer: str, path: Path
) -> None:
    """Void and missing vials are listed too, so that the lab does not hunt for them."""
    listed = [number for number in numbers if register.status(number) != "unused"]
    if not listed:
        raise Refusal(f"No vial of {register.collection} from {numbers[0]} to {numbers[-1]} has been used.")
    totals = Counter(_WORDS.get(status, status).lower() for status in map(register.status, listed))
    pages = [listed[start : start + _ROWS_A_PAGE] for start in range(0, len(listed), _ROWS_A_PAGE)]
    with pdf(path, f"Packing list {register.collection}") as paper:
        width = paper.width - 2 * _MARGIN
        for page, some in enumerate(pages, 1):
            if page > 1:
                paper.new_page()
            paper.text(
                (_MARGIN, 12, width, 9),
                f"Packing list: {register.collection}, vials {listed[0]} to {listed[-1]}",
                16,
                bold=True,
            )
            facts = f"{study.river}. Shipment: {shipment or '_' * 14}. Packed by {packer} on {study.now():%Y-%m-%d}."
            paper.text((_MARGIN, 22, width, 5), facts)
            paper.text(
                (_MARGIN, 27, width, 5),
                ", ".join(f"{count:,} {status}" for status, count in totals.most_common()) + ".",
            )
            paper.fill((_MARGIN, 35, sum(_COLUMNS.values()), _ROW), "#e3e3e3")
            _draw_row(paper, 35, list(_COLUMNS), bold=True)
            for row, number in enumerate(some, 1):
                _draw_row(
                    paper, 35 + row * _ROW, _cells(study, register, number), bold=register.status(number) in _WORDS
                )
            paper.text(
                (_MARGIN, paper.height - 18, width, 5),
                f"Page {page} of {len(pages)}        Received by {'_' * 28}  on {'_' * 14}",
            )


def _cells(study: Study, register: Register, number: int) -> list[str]:
    vial, status = register[number], register.status(number)

    def said(field: str, codes: str = "") -> str:
        return study.code_list(codes).get(as_text(vial[field]), as_text(vial[field]))

    source = _SOURCES[vial.fish[0].form] if vial.fish else said("source", "vial_source")
    place = ", ".join(filter(None, (said("location", "location") or said("site", "site"), said("tissue", "tissue"))))
    return [
        str(number),
        _WORDS.get(status, status),
        said("date"),
        said("species", "species"),
        said("sex"),
        said("length_mm"),
        source,
        place,
        "",
    ]


def _draw_row(paper: Paper, top: float, cells: list[str], *, bold: bool) -> None:
    left = _MARGIN
    for width, text in zip(_COLUMNS.values(), cells, strict=True):
        paper.outline((left, top, width, _ROW))
        paper.text((left + 1, top, width - 2, _ROW), text, 8, bold=bold)
        left += width
