"""What the crews and the office do: enter, submit, sync, load, correct and review."""

import datetime as dt
from contextlib import ExitStack
from pathlib import Path

from fieldapp.central.server import DEFAULT_PORT, Server
from fieldapp.demo import kenai_1987
from fieldapp.demo.layout import Demonstration
from fieldapp.demo.simulation import SEED, Mistake, Season, plant_conflict, plant_mistakes, write_entries
from fieldapp.demo.simulation.coho import CohoProgramme
from fieldapp.demo.simulation.history import load_history
from fieldapp.demo.simulation.history_counts import past_counts
from fieldapp.demo.study import PEOPLE, write_study
from forms.errors import Refusal
from sync import enrolment
from sync.roles import Role
from sync.store import Store, days
from sync.transport.client import sync_server
from sync.transport.folder import sync_folder

_NET_CREWS = ("Sim-net", "Sim-sonar")
_LAST_SUBMITTED = "07-29"
_LAST_REVIEWED = "06-20"


def play_the_season(season: Season, coho: CohoProgramme, files: Demonstration) -> list[Mistake]:
    """Make the three stores, and leave them holding the same records. Returns the mistakes planted in those."""
    mistakes = plant_mistakes(season)
    write_study(files.study, season.year)
    with ExitStack() as stack:
        central = stack.enter_context(enrolment.create_central(files.central, files.study, "Office"))
        creel = stack.enter_context(_new_tablet(central, 1, files.tablets[0], None))
        # It keeps the address at which `fieldapp serve` will offer this store later.
        nets = stack.enter_context(_new_tablet(central, 2, files.tablets[1], f"http://127.0.0.1:{DEFAULT_PORT}"))
        url = stack.enter_context(Server(files.central)).url

        kenai_1987.enter_recoveries(creel)
        kenai_1987.enter_releases(nets)
        write_entries(creel, [e for e in season.entries if not e.values["crew"].startswith(_NET_CREWS)])
        write_entries(nets, [e for e in season.entries if e.values["crew"].startswith(_NET_CREWS)])
        write_entries(nets, [*past_counts(year=season.year), *coho.entries])
        for tablet in (creel, nets):
            _submit_days(tablet, season)
        _sync_all(central, creel, files.stick, nets, url)
        season.load_detections(central)
        load_history(central, SEED, season.year, season.truth.harvest)
        coho.load_office_files(central, files.office_files)

        mistakes.append(plant_conflict(season, creel, nets))
        central.user = "Crew leader"
        _review_days(central, season, mistakes)
        _sync_all(central, creel, files.stick, nets, url)
    return mistakes


def _new_tablet(central: Store, number: int, path: Path, url: str | None) -> Store:
    # The app opens on the first, so that one is a leader's, and shows the review screens too.
    setup = enrolment.enroll(central, f"Demo tablet {number}", Role.LEADER if number == 1 else Role.TECHNICIAN, url)
    return enrolment.create_device(path, setup, PEOPLE[number - 1])


def _sync_all(central: Store, by_stick: Store, stick: Path, by_server: Store, url: str) -> None:
    """The stick goes to the office and back. The server is called before and after, so that it has the stick's news."""
    outcomes = [
        sync_folder(by_stick, stick),
        sync_server(by_server, url),
        sync_folder(central, stick),
        sync_folder(by_stick, stick),
        sync_server(by_server, url),
    ]
    if problems := [problem for outcome in outcomes for problem in outcome.problems]:
        raise Refusal("\n".join(["The demonstration could not sync:", *problems]))


def _days_until(store: Store, season: Season, month_day: str) -> list[days.CrewDay]:
    first, _ = season.study.season.whole_year(season.year)
    return days.crew_days(store, first, season.study.season.date_in(season.year, month_day))


def _submit_days(tablet: Store, season: Season) -> None:
    with tablet.transaction():
        for day in _days_until(tablet, season, _LAST_SUBMITTED):
            days.submit(tablet, day.date, day.crew)


def _review_days(store: Store, season: Season, mistakes: list[Mistake]) -> None:
    """Approve the sound days of the first weeks, and send back the day of the first mistake."""
    spoiled = [(dt.date.fromisoformat(e.values["date"]), e.values["crew"]) for m in mistakes for e in m.entries]
    with store.transaction():
        for day in _days_until(store, season, _LAST_REVIEWED):
            if (day.date, day.crew) not in spoiled:
                days.approve(store, day.date, day.crew)
        days.send_back(store, *spoiled[0], "Simulated review: check the flagged record against the scale card.")
