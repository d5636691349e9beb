"""A form being filled in: its suggested values, its draft, and its problems as they are typed."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import ClassVar

from PySide6.QtCore import QTimer

from fieldapp.desktop.devices.sounds import Sound
from fieldapp.desktop.entry.draft import Draft
from fieldapp.desktop.entry.frame import EntryFrame
from fieldapp.desktop.entry.scans import fields_for
from fieldapp.desktop.entry.sheet import Sheet, tone_of
from fieldapp.desktop.session import Session
from fieldapp.desktop.shift import Shift
from fieldapp.desktop.widgets.inputs import Bounce, ChoiceInput, TextInput
from forms.fields import as_text
from forms.form import Checked
from forms.problems import Problem, Severity
from forms.suggestions import next_values
from forms.summaries import shown
from sync.changes import CONFIRMED
from sync.store import editing
from sync.store.previewing import preview

TYPING_PAUSE_MS = 700


class LiveForm(EntryFrame):
    """It writes no record. `EntryScreen` adds that."""

    rows: ClassVar[Sequence[Sequence[str]]] = ()
    """How the routine fields are arranged. Without it, they follow the form's own order."""
    optional: ClassVar[Sequence[str]] = ()
    """Fields in view that Next passes over."""
    preset: ClassVar[Sequence[str]] = ()
    """Required fields that the screen fills in, and so keeps under More."""

    def __init__(self, session: Session, form_name: str) -> None:
        assert session.shift
        self.session, self.shift = session, session.shift
        self.form = session.records.forms[form_name]
        super().__init__(self.make_sheet(session, session.shift))
        self._bounce = Bounce()
        """Noted when a tap puts another record on the form, so that its echo does not act on that one."""
        self._insisting = False
        """Save was tapped, so blank required fields are pointed out too."""
        self._shown: set[tuple[str, str, str]] = set()
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._pause.timeout.connect(self.check)
        required = {name for name, field in self.form.shown_fields(session.today()).items() if field.required}
        self.sheet.optional = set(self.optional) - required
        self.sheet.edited.connect(self._edited)
        self.sheet.ran_out.connect(self.ran_out)
        self.sheet.currentChanged.connect(lambda page: self.more_button.setChecked(page == 1))
        self.more_button.clicked.connect(self._turn_page)

        self._key = f"draft:{form_name}"
        kept = session.keeper.get(self._key, {})
        self._correction = Draft.from_kept(kept["correction"]) if kept.get("correction") else None
        self._new = Draft.from_kept(kept["new"]) if kept.get("new") else Draft("", {})

    # What a programme's screen may change.

    def make_sheet(self, session: Session, shift: Shift) -> Sheet:
        date = session.today()
        times = [name for name in ("time",) if shift.paper and name in self.form.shown_fields(date)]
        chosen = session.study.on(date).fields.get(self.form.name)
        rows = () if chosen and chosen.routine else self.rows
        routine = [name for name in self.form.routine_fields(date) if name not in self.preset]
        return Sheet(self.form, date, [[name for name in times if name not in routine], *rows], routine)

    def fresh_values(self) -> dict[str, str]:
        return self.suggested(self.session.today().isoformat())

    def suggested(self, date: str) -> dict[str, str]:
        values = next_values(self.form, self.session.records, dt.date.fromisoformat(date), self.shift.crew)
        return {name: as_text(value) for name, value in values.items()}

    def show_values(self) -> None:
        self.sheet.set_values(self.draft.values)

    def react(self, name: str) -> None:
        """Fill in what follows from a field that has just been edited."""

    def checked(self, result: Checked) -> None:
        """Show what follows from the values as they now stand."""

    def problems(self, result: Checked) -> list[Problem]:
        return result.problems

    def ran_out(self) -> None:
        self.check()
        self.save_button.setFocus()

    # Typing.

    @property
    def draft(self) -> Draft:
        return self._correction or self._new

    @property
    def correcting(self) -> bool:
        return self._correction is not None

    def own_values(self, values: dict[str, str]) -> dict[str, str]:
        return {name: text for name, text in values.items() if name in self.form.fields}

    def checkpoint(self) -> Callable[[], None]:
        draft, focused = replace(self.draft), self.window().focusWidget()

        def go_back() -> None:
            self.draft.values, self.draft.touched = draft.values, draft.touched
            self.show_values()
            self._keep()
            if focused:
                focused.setFocus()
            self.check()

        return go_back

    def take_scan(self, code: str) -> bool:
        if values := fields_for(code, self.form.shown_fields(self.session.today()), self.sheet.focused()):
            self.fill(values)
            if self.message.isHidden():
                self.message.say(
                    "Scanned "
                    + ", ".join(f"{self.form.fields[name].label.lower()} {text}" for name, text in values.items())
                )
        return bool(values)

    def first_box(self) -> TextInput | None:
        boxes = (widget for widget in self.sheet.blank_inputs() if isinstance(widget, TextInput))
        return next(boxes, None)

    def touch(self, **values: str) -> None:
        """Note that a person has changed the form, by typing or through these values."""
        draft = self.draft
        self._bounce.forget()
        if not draft.touched and draft.original is None and not self.shift.paper:
            values = self._stamps() | values
        draft.touched = True
        self.sheet.put(**values)
        draft.values = self.sheet.values()
        self._keep()

    def fill(self, values: dict[str, str]) -> None:
        """Take values from a scanner or a button, as if they were typed."""
        self.touch(**values)
        for name in values:
            self.react(name)
        self.touch()
        self.message.say("")
        self.check()

    def check(self, typing: str | None = None) -> list[Problem]:
        """Show the problems. A new one in the field being typed waits for a pause, since 8 is on its way to 850."""
        draft = self.draft
        typed = self.own_values(draft.values)
        if self.form.parent and draft.original and not draft.differences().keys() & set(self.form.parent.inherited):
            record = self.session.records.get(self.form.name, draft.record)
            typed[self.form.parent.link] = record[self.form.parent.link] if record else ""
        result = preview(self.session.records, self.form.name, typed, draft.record if draft.original else None)
        problems = [problem for problem in self.problems(result) if not self._is_settled(problem)]

        visible = [p for p in problems if self._insisting or self.correcting or not self._only_unfinished(p)]
        if typing and any(p.field == typing for p in visible):
            visible = [p for p in visible if p.field != typing]
            self._pause.start()
        elif not typing:
            self._pause.stop()
        elsewhere = self.sheet.show_problems(visible if draft.touched or self.correcting or self._insisting else [])
        if elsewhere:
            self.message.say(" ".join(problem.message for problem in elsewhere), tone_of(elsewhere) or "info")
        self._sound_new(visible if draft.touched else [])
        self.confirm_button.setVisible(
            (draft.touched or self.correcting) and tone_of(problems) == tone_of(visible) == "warning"
        )
        self.checked(result)
        return problems

    def _edited(self, name: str) -> None:
        self.touch()
        self.react(name)
        self.touch()
        self.message.say("")
        self.check(typing=name if not isinstance(self.sheet.inputs[name], ChoiceInput) else None)
        self._tell_where()

    def _stamps(self) -> dict[str, str]:
        """When and where a record is begun is when and where the fish was."""
        stamps, now, fields = {}, self.session.now(), self.form.shown_fields(self.session.today())
        if "time" in fields:
            stamps["time"] = f"{now:%H:%M}"
        if "latitude" in fields and (position := self.session.position()):
            stamps |= {"latitude": f"{position[0]:.6f}", "longitude": f"{position[1]:.6f}"}
        # A form left open past midnight has an earlier day's date, card and numbers.
        typed, before, today = self.sheet.values(), self.draft.values, self.session.today()
        if not self.form.parent and before.get("date") != today.isoformat():
            stamps |= {name: text for name, text in self.fresh_values().items() if typed.get(name) == before.get(name)}
        return {name: text for name, text in stamps.items() if typed.get(name) == before.get(name)}

    def _is_settled(self, problem: Problem) -> bool:
        """The date and the crew were confirmed once, at the start of the day; a correction keeps its confirmations."""
        if problem.severity is Severity.ERROR:
            return False
        agreed = {"date": self.session.today().isoformat(), "crew": self.shift.crew}
        if problem.field in agreed and self.draft.values.get(problem.field) == agreed[problem.field]:
            return True
        mark = editing.mark_name(CONFIRMED, problem)
        return self.correcting and self.session.store.merged(self.form.name, self.draft.record).says(
            mark, problem.value
        )

    def _only_unfinished(self, problem: Problem) -> bool:
        return problem.severity is Severity.ERROR and not self.draft.values.get(problem.field)

    def _sound_new(self, visible: list[Problem]) -> None:
        shown_now = {(problem.rule, problem.field, problem.value) for problem in visible}
        new = [problem for problem in visible if (problem.rule, problem.field, problem.value) not in self._shown]
        self._shown = shown_now
        if new and not self._insisting:
            self.session.play(Sound.ERROR if tone_of(new) == "error" else Sound.WARNING)

    def _tell_where(self) -> None:
        for name in ("location", "site", "section"):
            if name in self.form.fields and (place := self.draft.values.get(name)) and not self.correcting:
                self.session.set_where(shown(self.form.fields[name], place, self.form.study))
                return

    def _keep(self) -> None:
        drafts = {"new": self._new if self._new.touched else None, "correction": self._correction}
        self.session.keeper.put(self._key, {name: draft.kept() for name, draft in drafts.items() if draft} or None)

    def _turn_page(self, more: bool) -> None:
        self.show_more(more)
        self.message.say("")
        self.check()
