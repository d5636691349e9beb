"""The drift: its timer, and tallies of the fish that are not sampled.

Start saves the drift at once, without a stop time. So the timer survives anything that the store survives, and fish
can be entered while the net is out.
"""

import datetime as dt
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QHBoxLayout

from fieldapp.desktop.devices.sounds import Sound
from fieldapp.desktop.entry.draft import Draft
from fieldapp.desktop.entry.screen import EntryScreen
from fieldapp.desktop.entry.writing import UNDONE, TakeBack, children
from fieldapp.desktop.session import Session, Undo
from fieldapp.desktop.widgets.basics import Button, Label, boxed
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import TallyInput
from forms.errors import Refusal
from forms.form import Checked
from forms.lookup import Stored
from forms.problems import Problem, Severity
from sync.store import editing, entering

DRIFT, CATCH = "gillnet_drift", "gillnet_catch"
_TALLY_FIELDS = {"date", "crew", "drift_number", "drift_id", "species", "number_caught"}
_TIMES = frozenset({"start_time", "stop_time"})
_MOST_A_ROW = 99
_TALLIED = "Tallied"


def current_drift(session: Session) -> Stored | None:
    """The crew's running drift, or else its latest. One that began before midnight counts until the next begins."""
    assert session.shift
    today, crew = session.today(), session.shift.crew
    days = [today] if session.shift.paper else [today - dt.timedelta(1), today]
    drifts = [drift for day in days for drift in session.records.day(DRIFT, day.isoformat(), crew).records]
    running = [drift for drift in drifts if drift["stop_time"] is None]
    since = session.shift.date if session.shift.lasts_until(session.now()) else today
    of_this_shift = [drift for drift in drifts if drift["date"] >= since.isoformat()]
    return next(reversed(running or of_this_shift), None)


def running_time(session: Session) -> str | None:
    """How long the net has been out, as minutes and seconds."""
    drift = current_drift(session)
    if drift is None or drift["stop_time"] is not None or not drift["start_time"]:
        return None
    started = dt.datetime.fromisoformat(f"{drift['date']}T{drift['start_time']}")
    seconds = max(int((dt.datetime.combine(session.today(), session.now().time()) - started).total_seconds()), 0)
    return f"{seconds // 60:02}:{seconds % 60:02}"


class DriftScreen(EntryScreen):
    rows = (("drift_number", "mesh_inches"), ("bank", "river_mile"), ("start_time", "stop_time"))
    optional = ("bank", "river_mile")

    def add_parts(self) -> None:
        self.start_button, self.stop_button = Button("Start", self._start, "go"), Button("Stop", self._stop, "stop")
        self.clock = Label("00:00", "figure", wrap=False)
        self.clock.setAccessibleName("Time that the net has been out")
        timer = QHBoxLayout()
        timer.setContentsMargins(0, 0, 0, 0)
        timer.setSpacing(24)
        for widget, stretch in ((self.start_button, 1), (self.clock, 0), (self.stop_button, 1)):
            timer.addWidget(widget, stretch)
        self._timer_row = boxed(timer)
        self.top.addWidget(self._timer_row)
        self.bind(self.start_button, "F5")
        self.bind(self.stop_button, "F6")
        ticker = QTimer(self, interval=250)
        ticker.timeout.connect(self._tick)
        ticker.start()

        self.tally_heading = Label("", "quiet")
        self.tallies = {
            code: TallyInput(s.name, "short") for code, s in self.form.study.on(self.session.today()).species.items()
        }
        for code, tally in self.tallies.items():
            tally.box.setReadOnly(True)
            tally.edited.connect(partial(self._tally, code))
        self._tally_row = Row(*self.tallies.values())
        self.sheet.add_widget(self.tally_heading)
        self.sheet.add_widget(self._tally_row)

    @property
    def running(self) -> bool:
        return self._new.original is not None

    def fresh_draft(self) -> Draft:
        drift = current_drift(self.session)
        return self.opened(drift.id) if drift and drift["stop_time"] is None else super().fresh_draft()

    def is_saved(self, draft: Draft) -> bool:
        """A draft is out of date once its drift has stopped, or if one has started since it was kept."""
        own = self.session.records.get(DRIFT, draft.record)
        if own and own["stop_time"] is None and "stop_time" in draft.values:
            # A stop that waits to be confirmed is held nowhere else, whichever crew has the tablet now.
            return False
        drift = current_drift(self.session)
        if drift and drift["stop_time"] is None:
            return drift.id != draft.record
        return super().is_saved(draft)

    def store_new(self, draft: Draft) -> tuple[str, TakeBack]:
        if draft.original is None:
            return super().store_new(draft)
        return draft.record, self.store_correction(draft, "Stopped")

    def void_record(self, id: str, reason: str) -> TakeBack:
        if reason == UNDONE and children(self.session.store, DRIFT, id):
            raise Refusal("This drift has fish on it. To remove it with its fish, stop it, open it and tap Void.")
        return super().void_record(id, reason)

    def entered(self) -> None:
        if self.is_saved(self._new):
            self._new = Draft("", {})
        super().entered()

    def correct(self, id: str) -> None:
        if id != self._new.record:
            super().correct(id)
        elif not self.correcting:
            self.message.say("This drift is still out. Change it on the form.")

    def ran_out(self) -> None:
        self.check()
        next_step = self.stop_button if self.running else self.start_button
        (self.save_button if self._is_typed() else next_step).setFocus()

    def problems(self, result: Checked) -> list[Problem]:
        """The timer supplies the times, so their absence is no problem."""
        timed = not (self.shift.paper or self.correcting or "stop_time" in self.draft.values)
        return [p for p in result.problems if not (timed and p.rule == "required" and p.field.endswith("_time"))]

    def save(self, *, confirmed: bool = False) -> bool:
        return self._is_typed() and super().save(confirmed=confirmed)

    def checked(self, result: Checked) -> None:
        by_timer = not (self.shift.paper or self.correcting)
        self._timer_row.setVisible(by_timer)
        self.start_button.setEnabled(not self.running)
        self.stop_button.setEnabled(self.running and "stop_time" not in self._new.values)
        self.save_button.setVisible(self._is_typed())
        self.confirm_button.setVisible(self._is_typed() and not self.confirm_button.isHidden())
        self.sheet.set_in_view(_TIMES, not by_timer or self.running or "start_time" in self.draft.values)
        self.sheet.optional = self.sheet.optional | _TIMES if by_timer else self.sheet.optional - _TIMES
        self._tick()

        drift = self._tallied_drift()
        self.tally_heading.setText(
            f"Fish not sampled, in drift {drift['drift_number']}"
            if drift
            else "Fish can be tallied once there is a drift."
        )
        self._tally_row.setEnabled(drift is not None)
        for species, tally in self.tallies.items():
            tally.set_value(
                str(sum(row["number_caught"] or 0 for row in self._tally_rows(drift, species))) if drift else ""
            )

    def _is_typed(self) -> bool:
        return self.shift.paper or self.correcting or "stop_time" in self.draft.values

    def _tick(self) -> None:
        if not self.isHidden() and "stop_time" not in self._new.values:
            self.clock.setText(running_time(self.session) or "00:00")

    def _start(self) -> None:
        def begin() -> None:
            id = entering.begin(self.session.store, DRIFT, self.own_values(self._new.values), later={"stop_time"})
            self.session.play(Sound.SAVED)
            self.undos.append(Undo(f"the start of drift {self._new.values['drift_number']}", lambda: self._unstart(id)))
            self.session.changed()
            self.start_next()
            self.message.say("The net is out.", "good")
            self._leave_the_timer()

        # A start time that is already there is from a tap whose save was stopped, and is the true one.
        self.touch(start_time=self._new.values.get("start_time") or f"{self.session.now():%H:%M:%S}")
        self._insisting = True
        if errors := [problem for problem in self.check() if problem.severity is Severity.ERROR]:
            self.sheet.focus(errors[0].field)
            self.message.say("The start time is kept. Mend this, and tap Start again.", "error")
            self.session.play(Sound.ERROR)
        else:
            self.attempt(begin)

    def _unstart(self, id: str) -> None:
        self.void_record(id, UNDONE)
        self._new = Draft("", {})

    def _stop(self) -> None:
        self.fill({"stop_time": f"{self.session.now():%H:%M:%S}"})
        if self.save():
            self._leave_the_timer()

    def _leave_the_timer(self) -> None:
        """With the focus on the other button, a doubled Enter would press that too."""
        self.sheet.focus("mesh_inches")

    def _tallied_drift(self) -> Stored | None:
        return self.session.records.get(DRIFT, self.draft.record) if self.correcting else current_drift(self.session)

    def _tally_rows(self, drift: Stored, species: str) -> list[Stored]:
        catch = self.session.records.day(CATCH, drift["date"], drift["crew"]).matching(
            drift_id=drift.id, species=species
        )
        return [row for row in catch if row.values.keys() <= _TALLY_FIELDS]

    def _tally(self, species: str) -> None:
        """Each tap is saved by itself, so a tally is never only on the screen."""

        def write() -> None:
            store, last = self.session.store, rows[-1] if rows else None
            number = (last["number_caught"] or 0) + step if last else 0
            if last and number < 1:
                editing.void(store, CATCH, last.id, _TALLIED)
            elif last and number <= _MOST_A_ROW:
                editing.edit(store, CATCH, last.id, {"number_caught": number}, _TALLIED)
            else:
                editing.add(store, CATCH, {"drift_id": drift.id, "species": species, "number_caught": 1})
            self.session.play(Sound.SAVED)
            self.session.changed()

        found = self._tallied_drift()
        if found is None:
            return
        drift, rows = found, self._tally_rows(found, species)
        if step := int(self.tallies[species].value()) - sum(row["number_caught"] or 0 for row in rows):
            self.attempt(write)
        self.check()
