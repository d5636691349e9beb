"""The roving count: tallies, and the day's scheduled times."""

from fieldapp.desktop.entry.screen import EntryScreen
from fieldapp.desktop.entry.sheet import Sheet
from fieldapp.desktop.session import Session
from fieldapp.desktop.shift import Shift
from fieldapp.desktop.widgets.basics import Button, Message
from forms.form import Checked


class CountScreen(EntryScreen):
    def make_sheet(self, session: Session, shift: Shift) -> Sheet:
        """Each kind of angler sits beside its boats."""
        date = session.today()
        self._tallies = tallies = session.study.on(date).creel.tallies
        boats = {tally.boats for tally in tallies.values()}
        pairs = [[tally.boats, name] if tally.boats else [name] for name, tally in tallies.items() if name not in boats]
        sections = ["section"] if session.study.on(date).code_list("section") else []
        routine = [name for name in self.form.routine_fields(date) if name != "section"]
        return Sheet(self.form, date, [["count_number", "time"], sections, *pairs], routine)

    def add_parts(self) -> None:
        self.start_button = Button("Start\ncount", lambda: self.fill({}))
        self.schedule = Message()
        self.sheet.row_of("time").add(self.start_button, self.schedule)

    def touch(self, **values: str) -> None:
        """Once a count has begun, whatever was not seen is a true zero. A paper sheet's blanks stay blank."""
        if not self.draft.touched and not self.correcting and not self.shift.paper:
            values = {name: "0" for name in self._tallies if name not in self.sheet.values()} | values
        super().touch(**values)

    def checked(self, result: Checked) -> None:
        self.start_button.setVisible(not (self.draft.touched or self.correcting or self.shift.paper))
        date = self.session.today()
        made = self.session.records.day(self.form.name, date.isoformat(), self.shift.crew).records
        done = {count["count_number"] for count in made}
        times = enumerate(self.form.study.on(date).creel.times_on(date), 1)
        due = "    ".join(f"{time:%H:%M}{' ✓' if number in done else ''}" for number, time in times)
        self.schedule.say(due and f"Today's counts:\n{due}")
