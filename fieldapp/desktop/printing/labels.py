"""Barcode labels for vials, on sheets of 85: five across, seventeen down, each 1.28 by 0.5 inches."""

from itertools import groupby
from pathlib import Path

import segno

from fieldapp.desktop.printing.paper import Paper, pdf
from forms.errors import Refusal
from forms.progress import Progress, no_progress
from forms.vial_register import label_text, read_label

_ACROSS, _DOWN = 5, 17
_WIDTH, _HEIGHT = 32.5, 12.7
_STEP_ACROSS, _STEP_DOWN = 35.8, 15.9
_CODE_SIZE = 9.0


def write_labels(collection: str, numbers: range, path: Path, progress: Progress = no_progress) -> None:
    """A QR code reads on a 2 ml vial, where a striped barcode would curve out of the scanner's sight."""
    if read_label(label_text(collection, numbers[-1])) != (collection, numbers[-1]):
        raise Refusal("These labels would not scan. Name the collection with plain letters, digits, dots and dashes.")
    with pdf(path, f"Vial labels {collection} {numbers[0]} to {numbers[-1]}") as paper:
        first_left = (paper.width - (_ACROSS - 1) * _STEP_ACROSS - _WIDTH) / 2
        first_top = (paper.height - (_DOWN - 1) * _STEP_DOWN - _HEIGHT) / 2
        for done, number in enumerate(numbers):
            row, place = divmod(done % (_ACROSS * _DOWN), _ACROSS)
            if done and not row and not place:
                progress("Drawing labels", done, len(numbers))
                paper.new_page()
            left, top = first_left + place * _STEP_ACROSS, first_top + row * _STEP_DOWN
            _draw_code(paper, left + 1.8, top + (_HEIGHT - _CODE_SIZE) / 2, label_text(collection, number))
            paper.text((left + 12.5, top + 1, 19, 3.6), collection, 7)
            paper.text((left + 12.5, top + 4.4, 19, 7.5), str(number), 16, bold=True)


def _draw_code(paper: Paper, left: float, top: float, text: str) -> None:
    matrix = segno.make_qr(text, error="m").matrix
    size = _CODE_SIZE / len(matrix)
    for row, modules in enumerate(matrix):
        place = 0
        for dark, run in groupby(modules):
            length = len(list(run))
            if dark:
                paper.fill((left + place * size, top + row * size, length * size, size))
            place += length
