"""Two things side by side, and a person's decision between them: conflicts and duplicates."""

from functools import partial

from PySide6.QtWidgets import QWidget

from fieldapp.desktop.review.correcting import CorrectionPrompt
from fieldapp.desktop.review.desk_page import DeskPage, river_time, side_by_side
from fieldapp.desktop.review.record import RecordPage
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Card, Label, Scroll, boxed, column
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.table import Cell, Table
from forms.lookup import Stored
from forms.summaries import shown
from sync.changes import VOID, Change
from sync.office import STUDY_RECORD
from sync.review import corrections
from sync.review.study_change import differences
from sync.roles import STUDY
from sync.store import editing, governing


def _who(session: Session, change: Change) -> str:
    device, when = session.store.office.name_of(change.device), river_time(session.study, change.time)
    return f"{change.author} on {device}\n{when}" + f"\nReason: {change.reason}" * bool(change.reason)


class ConflictPage(DeskPage):
    def __init__(self, session: Session, form: str, id: str, field: str) -> None:
        super().__init__(session)
        self._form, self._id, self._field = session.records.forms[form], id, field
        self.about, self._holder = Label(), column(None)
        self._cards: QWidget | None = None
        self.choose_buttons: list[Button] = []
        self.third_button = Button("Type a third value…", self._type_third)
        history = Button("History", lambda: self.opens.emit(RecordPage(session, form, id, field)))
        heading = Label(
            f" Conflict: {self._form.fields[field].label if field in self._form.fields else field or 'voided or not'}",
            "title",
            wrap=False,
        )
        self.lay_out(
            Row(Button("◀ Back", self.closes.emit), heading),
            self.about,
            (Scroll(self._holder), 1),
            self.job,
            Row(self.third_button, history),
        )

    def entered(self) -> None:
        self.conflict = conflict = corrections.conflict_in(self.session.store, self._form.name, self._id, self._field)
        self._record = self.session.records.get(self._form.name, self._id)
        if conflict is None or self._record is None:
            self.closes.emit()
            return
        self.about.setText(
            f"This is {self._record.described()}.\nBefore either change: {self._said(conflict.earlier) or 'blank'}"
        )
        self.third_button.setVisible(self._field in self._form.fields)
        self.choose_buttons = [
            Button("Choose this", partial(self._choose, conflict, side), "go") for side in conflict.sides
        ]
        cards = [
            Card(
                Label(self._said(side.values) or "Blank", "figure"),
                Label(_who(self.session, side.change)),
                None,
                button,
            )
            for side, button in zip(conflict.sides, self.choose_buttons, strict=True)
        ]
        if self._cards:
            self._cards.hide()
            self._cards.deleteLater()
        self._cards = boxed(side_by_side(*((card, 1) for card in cards)))
        self._holder.insertWidget(0, self._cards)

    def _said(self, values: dict[str, object]) -> str:
        if VOID in values:
            return "Voided" if values[VOID] else "Kept"
        fields = self._form.fields
        return " ".join(
            shown(fields[n], value, self._form.study) if n in fields else str(value) for n, value in values.items()
        ).strip()

    def _choose(self, conflict: corrections.Conflict, side: corrections.Side) -> None:
        self.act(lambda: corrections.settle(self.session.store, conflict, side))

    def _type_third(self) -> None:
        if self.conflict and self._record:
            self.opens.emit(CorrectionPrompt(self.session, [self._record], self._field, {self._id: self.conflict.seen}))


class DuplicatePage(DeskPage):
    def __init__(self, session: Session, pair: list[tuple[str, str]], field: str) -> None:
        super().__init__(session)
        self._pair, self._field = pair, field
        self.about, self.table = Label(), Table("The two records")
        self.void_buttons = [Button(f"Void {name}", partial(self._void, place)) for place, name in enumerate("AB")]
        self.renumber_buttons = [
            Button(f"Renumber {name}…", partial(self._renumber, place)) for place, name in enumerate("AB")
        ]
        self.keep_button = Button(
            "Keep both",
            lambda: self.act(lambda: corrections.keep_both(session.store, self._records[0], self._records[1])),
        )
        self.lay_out(
            Row(Button("◀ Back", self.closes.emit), Label(" Two records clash", "title", wrap=False)),
            self.about,
            (self.table, 1),
            self.job,
            Row(*self.void_buttons, *self.renumber_buttons, self.keep_button),
        )

    def entered(self) -> None:
        records, store = self.session.records, self.session.store
        self._records = [record for form, id in self._pair if (record := records.get(form, id))]
        if len(self._records) < 2 or not (problems := corrections.open_clashes(store, *self._records)):
            self.closes.emit()
            return
        self._seen = {record.id: store.merged(record.form, record.id) for record in self._records}
        self.about.setText(" ".join(problem.message for problem in problems) + " Marked values differ.")
        fields = {name: field for record in self._records for name, field in records.forms[record.form].fields.items()}

        def row(name: str) -> list[object]:
            values = [record[name] for record in self._records]
            return [
                fields[name].label,
                *(
                    Cell(
                        shown(fields[name], v, self.session.study),
                        tone="info" if values[0] != values[1] else None,
                        sign="≠",
                    )
                    for v in values
                ),
            ]

        def origin(record: Stored) -> str:
            return ", ".join(_who(self.session, self._seen[record.id].applied[0]).splitlines()[:2])

        filled = [name for name in fields if any(record[name] is not None for record in self._records)]
        whose = [
            ("form", ["Form", *(records.forms[r.form].title for r in self._records)]),
            ("origin", ["Entered by", *map(origin, self._records)]),
        ]
        self.table.fill(("Field", "Record A", "Record B"), [*whose, *((name, row(name)) for name in filled)])

    def _void(self, place: int) -> None:
        record, other = self._records[place], self._records[1 - place]
        self.act(
            lambda: editing.void(self.session.store, record.form, record.id, f"A duplicate of {other.described()}")
        )

    def _renumber(self, place: int) -> None:
        self.opens.emit(CorrectionPrompt(self.session, [self._records[place]], self._field, self._seen))


class StudyConflictPage(DeskPage):
    """Two offices published a study at the same time."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        heads = session.store.merged(STUDY, STUDY_RECORD).heads["text"]
        first, last = heads[0], heads[-1]
        self.table = Table("Where the two studies differ")
        columns = ("Key", *(_who(session, head).splitlines()[0] for head in (first, last)))
        self.table.fill(columns, ((d.key, d) for d in differences(first.fields["text"], last.fields["text"])))
        self.choose_buttons = [
            Button(f"Keep that of {name}", partial(self._choose, head))
            for name, head in zip(columns[1:], (first, last), strict=True)
        ]
        heading = Row(Button("◀ Back", self.closes.emit), Label(" Two versions of the study", "title", wrap=False))
        self.lay_out(heading, (self.table, 1), self.job, Row(*self.choose_buttons))

    def _choose(self, head: Change) -> None:
        if self.act(
            lambda: governing.publish_text(self.session.store, head.fields["text"], f"Chose that of {head.author}")
        ):
            self.closes.emit()
