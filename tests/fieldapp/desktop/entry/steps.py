"""What several of the entry tests do and look up."""

from tests.project import live


def saved(tech, form, *fields):
    """The named values of each live record, in the order of entry."""
    return [tuple(r[name] for name in fields) if len(fields) > 1 else r[fields[0]] for r in live(tech.store, form)]


def on_form(tech, *fields):
    return tuple(tech.page.sheet.values().get(name, "") for name in fields)


def undo(tech):
    tech.press("Undo")
    tech.answer("Undo")


def confirm(tech):
    tech.press("Confirm and save")


def pick(tech, field, code):
    tech.tap(tech.scroll_to(tech.input(field).buttons[code]))
