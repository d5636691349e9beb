"""Two things side by side, and a person's decision between them: conflicts and duplicates."""

from functools import partial

from PySide6.QtWidgets import QWidget

from fieldapp.desktop.review.correcting import CorrectionPrompt, left_behind
from fieldapp.desktop.review.desk_page import DecisionButton, DeskPage, river_time, side_by_side
from fieldapp.desktop.review.record import RecordPage
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Card, Label, Scroll, boxed, column
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.overlay import ask
from fieldapp.desktop.widgets.table import Cell, Table
from forms.lookup import Stored
from forms.summaries import shown, summary
from sync.changes import VOID, Change
from sync.office import STUDY_RECORD
from sync.review import corrections
from sync.review.study_change import differences
from sync.roles import STUDY
from sync.store import governing
from sync.store.flags import Flag, Kind


def _who(session: Session, change: Change) -> str:
    device, when = session.store.office.name_of(change.device), river_time(session.study, change.time)
    return f"{change.author} on {device}\n{when}" + f"\nReason: {change.reason}" * bool(change.reason)


def settling_page(session: Session, flag: Flag) -> DeskPage | None:
    """Where a flag's two sides are compared, if it has two."""
    if flag.kind is Kind.CONFLICT:
        return ConflictPage(session, flag.form, flag.record, flag.field)
    if flag.problem and (other := flag.problem.other) and flag.kind is Kind.DUPLICATE:
        return DuplicatePage(session, [(flag.form, flag.record), (other.form, other.id)], flag.field)
    return None


def has_two_sides(flag: Flag) -> bool:
    return flag.kind is Kind.CONFLICT or bool(flag.kind is Kind.DUPLICATE and flag.problem and flag.problem.other)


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
            DecisionButton("Choose this", partial(self._choose, conflict, side), "go") for side in conflict.sides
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
        fields, parent = self._form.fields, self._form.parent
        if parent and (record := self.session.records.get(parent.form, str(values.get(parent.link)))):
            return summary(self.session.records.forms[parent.form], record)[0] + f" of {record['date']}"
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
        self.void_buttons = [
            DecisionButton(f"Void {name}", partial(self._void, place)) for place, name in enumerate("AB")
        ]
        self.renumber_buttons = [
            Button(f"Renumber {name}…", partial(self._renumber, place)) for place, name in enumerate("AB")
        ]
        self.keep_button = DecisionButton(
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

        def void() -> None:
            store = self.session.store
            with store.transaction():
                # If the other was voided elsewhere meanwhile, this would leave neither.
                corrections.require_unchanged(store, other.form, other.id, self._seen[other.id])
                corrections.void_many(store, [record], f"A duplicate of {other.described()}", self._seen)

        if warning := left_behind(self.session, [record]):
            ask(self, f"Void {'AB'[place]}?", warning.strip(), "Void", lambda: self.act(void))
        else:
            self.act(void)

    def _renumber(self, place: int) -> None:
        self.opens.emit(CorrectionPrompt(self.session, [self._records[place]], self._field, self._seen))


class StudyConflictPage(DeskPage):
    """Two offices published a study at the same time."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.table, self._buttons = Table("Where the studies differ"), Row()
        self.choose_buttons: list[Button] = []
        heading = Row(Button("◀ Back", self.closes.emit), Label(" Rival versions of the study", "title", wrap=False))
        self.lay_out(heading, (self.table, 1), self.job, self._buttons)

    def entered(self) -> None:
        self._seen = self.session.store.merged(STUDY, STUDY_RECORD)
        if "text" not in self._seen.conflicts:
            self.closes.emit()
            return
        heads = self._seen.heads["text"]
        names = [_who(self.session, head).splitlines()[0] for head in heads]
        changes = [{d.key: d for d in differences(heads[0].fields["text"], head.fields["text"])} for head in heads]
        first = {key: d.before for own in changes for key, d in own.items()}
        self.table.fill(
            ("Key", *names),
            ((key, (key, *(own[key].after if key in own else first[key] for own in changes))) for key in first),
        )
        for button in self.choose_buttons:
            button.hide()
            button.deleteLater()
        self.choose_buttons = [
            DecisionButton(f"Keep that of {name}", partial(self._choose, head))
            for name, head in zip(names, heads, strict=True)
        ]
        for button in self.choose_buttons:
            self._buttons.add(button)

    def _choose(self, head: Change) -> None:
        def publish() -> None:
            with store.transaction():
                corrections.require_unchanged(store, STUDY, STUDY_RECORD, self._seen)
                governing.publish_text(store, head.fields["text"], f"Chose that of {head.author}")

        store = self.session.store
        self.act(publish)
