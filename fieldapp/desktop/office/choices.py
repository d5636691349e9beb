"""Choices that follow the store: a merge can bring a new season, and a study a new form."""

from collections.abc import Callable

from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import ChoiceInput


def renewed(row: Row, place: int, old: ChoiceInput, new: ChoiceInput, edited: Callable[[], object]) -> ChoiceInput:
    """Put `new` in the place of `old` if it offers something else. What was chosen stays chosen if it can."""
    if set(new.buttons) == set(old.buttons):
        new.deleteLater()
        return old
    if old.value() in new.buttons:
        new.set_value(old.value())
    old.hide()
    old.deleteLater()
    row.flow.insert(place, new)
    new.edited.connect(edited)
    return new
