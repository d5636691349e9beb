"""Where simulated crews write their records, and the vials and cards that they use up."""

import datetime as dt
from collections import Counter
from typing import Any, NamedTuple

from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.river import Fish, River
from forms.catalogue import Catalogue
from sync.changes import derived_record_id
from sync.store.previewing import identity_id

LABEL = "Simulated"
_UNREADABLE_SCALES = {"R": 0.07, "I": 0.01, "D": 0.02, None: 0.9}
_SKIN_COLORS = {"C": 0.6, "B": 0.33, "R": 0.07}


class Entry(NamedTuple):
    """One record, with its values as a store keeps them."""

    form: str
    id: str
    values: dict[str, Any]


def clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


class Logbook:
    """One season's records, in the order of entry."""

    def __init__(self, forms: Catalogue, seed: int) -> None:
        self.forms, self.study, self.seed = forms, forms.study, seed
        self.entries: list[Entry] = []
        self._serials: Counter[str] = Counter()

    def next_serial(self, series: str) -> int:
        self._serials[series] += 1
        return self._serials[series]

    def next_vial(self, form: str, date: dt.date) -> dict[str, Any]:
        collection = str(self.study.default_collection(form, date))
        return {"gsi_collection": collection, "vial_number": self.next_serial(collection)}


class Shift:
    """One crew's day."""

    def __init__(self, logbook: Logbook, chance: Chance, date: dt.date, crew: str) -> None:
        self.logbook, self.study, self.chance, self.date = logbook, logbook.study, chance, date
        self._heading = {"date": date.isoformat(), "crew": f"Sim-{crew}", "comment": LABEL}
        self._scaled = 0
        self._last_sex, self._same_sex_run = "", 0

    def write(self, form: str, **given: Any) -> str:
        """Add a record, and return its id."""
        logbook = self.logbook
        values = self._heading | {name: value for name, value in given.items() if value is not None}
        id = identity_id(logbook.forms[form], values)
        id = id or derived_record_id(self.date, LABEL, logbook.seed, self.date.year, len(logbook.entries))
        logbook.entries.append(Entry(form, id, values))
        return id

    def sample(self, river: River, fish: Fish, form: str) -> dict[str, Any]:
        """The fields of a fish that is measured and scaled, with the age that the lab later reads."""
        chance, limits = self.chance, self.study.limits
        sex, length = river.measure(fish)
        self._same_sex_run = self._same_sex_run + 1 if sex == self._last_sex else 1
        self._last_sex = sex
        card, position = divmod(self._scaled, limits.card_positions)
        self._scaled += 1
        age_error = chance.weighted(_UNREADABLE_SCALES)
        return {
            # A chance run of one sex would raise a warning that is nobody's mistake.
            "sex": sex if self._same_sex_run < limits.one_sex_in_a_row else None,
            "length_mm": length,
            "skin_color": chance.weighted(_SKIN_COLORS),
            "scale_card": str(card + 1),
            "fish_number": position + 1,
            # A regenerated scale has lost its centre, so only the years at sea can be read.
            "age": fish.age if age_error is None else f"x{fish.age[1:]}" if age_error == "R" else None,
            "age_error": age_error,
            **(self.logbook.next_vial(form, self.date) if chance.happens(0.95) else {}),
        }

    def note_the_day(self, programme: str) -> None:
        chance = self.chance
        self.write(
            "day_note",
            programme=programme,
            shift="worked",
            weather=chance.weighted({"clear": 3, "cloudy": 4, "rain": 2, "fog": 1}),
            water_level="normal" if self.date.month < 7 else "high",
            water_clarity=chance.weighted({"glacial": 8, "turbid": 2}),
            water_temperature_c=round(chance.gauss(self.date.timetuple().tm_yday / 17, 0.6), 1),
        )
