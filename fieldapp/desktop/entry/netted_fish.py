"""A fish from the net: its measurements, its tags, and whether it is due a radio tag."""

from fieldapp.desktop.entry.arrangements import TagHistoryScreen
from fieldapp.desktop.entry.drift import current_drift
from fieldapp.desktop.widgets.basics import Button
from forms.fields import as_text
from forms.form import Checked
from forms.lookup import Stored
from forms.programmes.tags import is_recapture
from forms.suggestions import RadioAdvice, radio_advice, unfit_for_radio_tag

_SAMPLE = ("scale_card", "fish_number", "vial_number")
_NOT_SAMPLED = ("recapture", "escaped")
# A draft notes which values the screen filled in, so that it never takes back one that a person chose.
_FILLED_IN = "filled in: "


def _fill_in(values: dict[str, str], name: str, text: str) -> None:
    if values.get(name, "") == values.get(_FILLED_IN + name, ""):
        values[name] = values[_FILLED_IN + name] = text


class NettedFishScreen(TagHistoryScreen):
    rows = (
        ("species", "drift_number"),
        ("sex", "skin_color"),
        ("length_mm", "tag_number"),
        ("radio_frequency", "pulse_code"),
        ("disposition",),
        _SAMPLE,
    )
    optional = ("skin_color", "disposition", "radio_frequency", "pulse_code", "tag_number")
    preset = ("number_caught",)

    def add_parts(self) -> None:
        super().add_parts()
        self._advice: RadioAdvice | None = None
        self._advised_from: object = None
        self.radio_button = Button("", self._use_next_tag, "confirm")
        self.bind(self.radio_button, "F6")
        if "radio_frequency" in self.sheet.inputs:
            self.sheet.row_of("radio_frequency").flow.insert(1, self.radio_button)
            self.sheet.row_of("radio_frequency").add(self.history)

    def fresh_values(self) -> dict[str, str]:
        values = super().fresh_values() | {"number_caught": "1", "species": self.form.study.target_species}
        if drift := self._likely_drift():
            if drift["date"] != values["date"]:
                # Cards are numbered within the drift's own day.
                values = self.suggested(drift["date"]) | {name: values[name] for name in ("number_caught", "species")}
            values["drift_number"] = as_text(drift["drift_number"])
        if "EF" in self.form.study.code_list("length_type"):
            values.setdefault("length_type", "EF")
        self._fill_in_sampled(values)
        return values

    def react(self, name: str) -> None:
        values = self.sheet.values()
        values.pop(_FILLED_IN + name, None)
        if name == "disposition":
            if values.get(name) == "recapture" and values.get("recapture") != "true":
                values["recapture"] = values[_FILLED_IN + "recapture"] = "true"
            elif values.get(name) != "recapture":
                _fill_in(values, "recapture", "")
        if name in ("disposition", "recapture", "species") and not self.correcting:
            # Only a new fish of the study's species uses up a card position and a vial.
            takes_none = (
                values.get("disposition") in _NOT_SAMPLED
                or values.get("recapture") == "true"
                or values.get("species") != self.form.study.target_species
            )
            fresh = self.fresh_values()
            if takes_none:
                values |= {field: "" for field in _SAMPLE if values.get(field) == fresh.get(field)}
            elif not any(values.get(field) for field in _SAMPLE):
                values |= {field: fresh.get(field, "") for field in _SAMPLE}
        if name in ("tag_number", "disposition", "recapture") and not self.correcting:
            _fill_in(values, "tag_color", self._color_for(values))
        if name != "sampled" and not self.correcting:
            self._fill_in_sampled(values)
        self.sheet.set_values(values)

    def record_values(self, id: str) -> dict[str, str]:
        """Correcting the disposition of a recapture corrects what followed from it."""
        values = super().record_values(id)
        if values.get("disposition") == "recapture" and values.get("recapture") == "true":
            values[_FILLED_IN + "recapture"] = "true"
        return values

    def checked(self, result: Checked) -> None:
        super().checked(result)
        session = self.session
        if self._advised_from is not session.records:
            self._advised_from = session.records
            self._advice = radio_advice(session.study, session.records, session.today(), self.shift.crew)
        advice, study = self._advice, session.study.on(session.today())
        self.radio_button.setVisible(
            advice is not None and not self.correcting and "radio_frequency" in self.sheet.inputs
        )
        if advice is None:
            return
        tag = "-".join(advice.tag) if advice.tag else "none in stock"
        unfit = unfit_for_radio_tag(study, result.values)
        if "radio_frequency" in result.values and not is_recapture(result.values):
            text = "Radio tag\nis on"
        elif unfit:
            text = f"No radio tag:\n{unfit}"
        else:
            text = f"Radio tag due\nUse {tag}" if advice.due else f"Not due (1 in {advice.every})\nUse {tag}"
        self.radio_button.relabel(text)
        self.radio_button.set_look("confirm" if advice.due else "")
        self.radio_button.setEnabled(bool(advice.tag) and not unfit and "radio_frequency" not in result.values)

    def _use_next_tag(self) -> None:
        if self._advice and self._advice.tag:
            frequency, pulse_code = self._advice.tag
            tagged = {"disposition": "tagged"} if "tagged" in self.form.study.code_list("disposition") else {}
            self.fill({"radio_frequency": frequency, "pulse_code": pulse_code, **tagged})
            self.sheet.move_on()

    def _color_for(self, values: dict[str, str]) -> str:
        """A new numbered tag is of the period's colour. A recapture's is whatever the technician sees."""
        date = self.session.today()
        due = next((period.color for period in self.form.study.on(date).tagging.colors if period.holds(date)), "")
        return due if values.get("tag_number") and values.get("recapture") != "true" else ""

    def _fill_in_sampled(self, values: dict[str, str]) -> None:
        _fill_in(values, "sampled", "true" if values.get("scale_card") or values.get("vial_number") else "")

    def _likely_drift(self) -> Stored | None:
        """On a paper sheet, a fish is of the last fish's drift, unless a drift has been typed in since."""
        drift, records = current_drift(self.session), self.session.records
        if drift and self.shift.paper:
            fish = records.day(self.form.name, drift["date"], drift["crew"]).records
            if fish and fish[-1].entered_at > drift.entered_at:
                return records.parent_of(self.form, fish[-1].values) or drift
        return drift
