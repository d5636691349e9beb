"""The ledger of every batch, and the decision on those that are held."""

from functools import partial

from fieldapp.desktop.review.desk_page import DeskPage, river_time
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Label, Message
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.overlay import ask
from fieldapp.desktop.widgets.table import Cell, Table
from forms.wording import counted, listed
from sync.store import governing
from sync.store.ledger import Entry, contents_of, ledger
from sync.verdicts import Verdict

_MOST_SHOWN = 5000


def fill_with_batches(table: Table, session: Session, entries: list[Entry], *, brief: bool = False) -> None:
    def row(entry: Entry) -> tuple[object, ...]:
        dates = " to ".join(dict.fromkeys(filter(None, (entry.first_date, entry.last_date))))
        is_held = entry.result not in (Verdict.APPLIED, Verdict.REFUSED)
        result = Cell(f"Held: {entry.result}", tone="warning") if is_held else entry.result.capitalize()
        if brief and entry.result == Verdict.APPLIED:
            result = "Would apply"
        cells = (entry.device, dates, entry.changes, result)
        return (
            cells
            if brief
            else (
                river_time(session.study, entry.arrived_at),
                *cells,
                entry.route.capitalize(),
                f"{entry.season} #{entry.sequence}",
                entry.batch[:12],
            )
        )

    columns = ("Device", "Dates covered", "Changes", "Result")
    table.fill(
        columns if brief else ("Arrived", *columns, "Route", "Chain", "Batch"),
        ((entry, row(entry)) for entry in entries),
    )


class BatchesPage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.heading, self.table, self.detail = (
            Label("", "heading", wrap=False),
            Table("Batches", several=True),
            Message(),
        )
        self.held_button = Button("Only held and refused", self.entered)
        self.held_button.setCheckable(True)
        self.held_button.setChecked(bool(ledger(session.store, held_only=True, most=1)))
        self.accept_button, self.refuse_button = (
            Button("Accept", partial(self._decide, True)),
            Button("Refuse", partial(self._decide, False)),
        )
        self.table.moved.connect(self._show_detail)
        self.lay_out(
            Row(self.held_button, self.heading),
            (self.table, 1),
            self.detail,
            self.job,
            Row(self.accept_button, self.refuse_button),
        )

    def entered(self) -> None:
        entries = ledger(self.session.store, held_only=self.held_button.isChecked(), most=_MOST_SHOWN)
        fill_with_batches(self.table, self.session, entries)
        self.heading.setText(
            f"  {'The latest ' * (len(entries) == _MOST_SHOWN)}{counted(len(entries), 'batch', 'batches')}"
        )

    def _undecided(self) -> list[Entry]:
        return [entry for entry in self.table.selected() if entry.result not in (Verdict.APPLIED, Verdict.NEWER_FORMAT)]

    def _show_detail(self) -> None:
        entry, forms = self.table.current(), self.session.records.forms
        contents = contents_of(self.session.store, entry.batch) if entry else {}
        kinds = (
            f"{number:,} to {forms[form].title.lower() if form in forms else form.lstrip('_')}"
            for form, number in contents.items()
        )
        if entry and entry.result == Verdict.NEWER_FORMAT:
            self.detail.say("A newer fieldapp made this batch. Upgrade, and it will apply by itself.")
        else:
            self.detail.say(f"Its changes: {listed(kinds, 'and')}." if contents else "")
        self.accept_button.setEnabled(bool(self._undecided()))
        self.refuse_button.setEnabled(any(entry.result != Verdict.REFUSED for entry in self._undecided()))

    def _decide(self, accept: bool) -> None:
        def decide() -> None:
            with self.session.store.transaction():
                for entry in entries:
                    governing.decide_on_batch(self.session.store, entry.batch, accept=accept)

        entries = self._undecided()
        batches = counted(len(entries), "batch", "batches")
        if accept:
            changes = counted(sum(entry.changes for entry in entries), "change")
            devices = listed(dict.fromkeys(entry.device for entry in entries), "and")
            text = f"This applies {changes} from {devices}, here and on every device that syncs."
            ask(self, f"Accept {batches}?", text, "Accept", lambda: self.act(decide, f"Accepted {batches}."))
        else:
            self.act(decide, f"Refused {batches}. A refused batch is kept, and can still be accepted.")
