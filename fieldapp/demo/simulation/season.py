"""A whole season: what happened on the river, and the part of it that the crews wrote down."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, field

from fieldapp.demo.simulation import creel_crew, telemetry_crew
from fieldapp.demo.simulation.anglers import Trip, fish_for_a_day
from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.habitat_crew import survey_habitat
from fieldapp.demo.simulation.journeys import Journey
from fieldapp.demo.simulation.logbook import LABEL, Entry, Logbook, Shift
from fieldapp.demo.simulation.net_crew import NetCrew, read_sonar
from fieldapp.demo.simulation.radio_tags import RadioTags
from fieldapp.demo.simulation.river import River
from fieldapp.demo.simulation.telemetry_crew import Detection
from forms.catalogue import published_catalogue
from forms.errors import Refusal
from forms.study import Study, read_study_text
from forms.study.periods import Span
from forms.tables import Row, Table
from sync.loads.detections import Loaded, import_detections
from sync.store import Store

STUDY = "kenai-chinook"
YEAR = 2025
SEED = 1


@dataclass
class Truth:
    """Totals over every fish and every trip, seen or not. Fish are Chinook."""

    effort: float = 0
    """In angler-hours."""
    released: int = 0
    harvest_by_age: Counter[str] = field(default_factory=Counter)
    run_by_age: Counter[str] = field(default_factory=Counter)
    exposed: int = 0
    """The fish that entered before the fishery closed."""

    @property
    def harvest(self) -> int:
        return self.harvest_by_age.total()

    @property
    def catch(self) -> int:
        return self.harvest + self.released

    @property
    def run_size(self) -> int:
        return self.run_by_age.total()

    @property
    def exploitation_rate(self) -> float:
        return self.harvest / self.exposed

    def add_day(self, river: River, trips: list[Trip]) -> None:
        self.run_by_age.update(fish.age for fish in river.arrivals)
        self.effort += sum(trip.anglers * trip.hours for trip in trips)
        self.released += sum(trip.released for trip in trips)
        self.harvest_by_age.update(fish.age for trip in trips for fish in trip.kept)


@dataclass
class Season:
    study: Study
    year: int
    entries: list[Entry]
    """By date, with each parent before its children."""
    truth: Truth
    journeys: list[Journey]
    """What truly became of each radio-tagged fish."""
    detections: list[Detection]

    def load_detections(self, central: Store) -> Loaded:
        """Import what the fixed stations heard, as the office would import their files."""
        rows = [Row(number, row._asdict()) for number, row in enumerate(self.detections, 2)]
        return import_detections(central, Table(f"{LABEL} stations {self.year}.csv", Detection._fields, rows, []))


def simulate_season(seed: int = SEED, year: int = YEAR, scale: int = 1) -> Season:
    """A season with no mistakes in it. `scale` is the number of reaches, each with its own fish, anglers and crews."""
    if scale < 1:
        raise Refusal(f"A simulated season's scale must be 1 or more, not {scale}.")
    logbook = Logbook(published_catalogue(read_study_text(STUDY)), seed)
    study, chance, truth = logbook.study, Chance(f"{seed} {year}"), Truth()
    fishery = _dates(study, study.creel.season or study.season, year)
    sampled = creel_crew.draw_schedule(study, chance, fishery)
    rivers = [River(study, chance) for _ in range(scale)]
    # Each later programme draws from a stream of its own, so that it leaves the others' records as they are.
    radio_tags = RadioTags(study, Chance(f"{seed} {year} journeys"), fishery)
    dates = _dates(study, study.season, year)

    for date in dates:
        count_times = creel_crew.draw_count_times(study, chance)
        for reach, river in enumerate(rivers, 1):
            net, sonar, creel, harvest = (
                Shift(logbook, chance, date, f"{crew}-{reach}") for crew in ("net", "sonar", "creel", "harvest")
            )
            river.start_day(date)
            NetCrew(net, river, f"Simulated net site {reach}", radio_tags).work()
            net.note_the_day("gillnet")
            read_sonar(sonar, river, f"Simulated sonar {reach}")

            trips = fish_for_a_day(study, chance, river, date) if date in fishery else []
            truth.add_day(river, trips)
            truth.exposed += len(river.arrivals) if date <= fishery[-1] else 0
            radio_tags.follow_harvest(trips, date)
            if date in sampled:
                section = f"Reach {reach}" if scale > 1 else None
                met = creel_crew.meet_at_landings(creel, trips)
                creel_crew.count_anglers(creel, trips, count_times, section)
                creel_crew.interview(creel, met, section)
                creel.note_the_day("creel")
                creel_crew.sample_harvest(harvest, river, met)
                creel_crew.collect_guide_kits(harvest, trips)

    journeys, tracking = radio_tags.journeys, Chance(f"{seed} {year} tracking")
    telemetry_crew.report_harvests(logbook, tracking, journeys)
    telemetry_crew.track(logbook, tracking, journeys, dates)
    detections = telemetry_crew.station_detections(tracking, journeys, dates[-1])
    survey_habitat(logbook, Chance(f"{seed} {year} habitat"), year)
    entries = sorted(logbook.entries, key=lambda entry: entry.values["date"])
    return Season(study, year, entries, truth, journeys, detections)


def _dates(study: Study, span: Span, year: int) -> list[dt.date]:
    first, last = study.season.date_in(year, span.start), study.season.date_in(year, span.end)
    return [first + dt.timedelta(days) for days in range((last - first).days + 1)]
