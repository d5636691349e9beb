"""Screens that need little more than an arrangement of their form's fields."""

import datetime as dt

from fieldapp.desktop.entry.screen import EntryScreen
from fieldapp.desktop.widgets.basics import Button, Caption, Message
from fieldapp.desktop.widgets.flow import Row
from forms.form import Checked
from forms.lookup import Stored
from forms.programmes.tags import Tag


class TagHistoryScreen(EntryScreen):
    """Shows where a tag was put on as soon as it is typed."""

    def add_parts(self) -> None:
        self.history = Message()
        self.sheet.add_widget(self.history)

    def checked(self, result: Checked) -> None:
        values, lines = result.values, []
        if "date" in values:
            date = dt.date.fromisoformat(str(values["date"]))
            for tag in Tag.all_on(values):
                releases = tag.releases(self.session.records, self.form.study, date)
                if earlier := [fish for fish in releases if fish.id != self.draft.record]:
                    lines.append(f"{tag}: {self._tagging_of(earlier[-1], date)}")
        self.history.say("\n".join(lines))

    def _tagging_of(self, fish: Stored, date: dt.date) -> str:
        records = self.session.records
        drift = records.parent_of(records.forms[fish.form], fish.values)
        days = (date - dt.date.fromisoformat(fish["date"])).days
        place = [drift["site"], drift["river_mile"] is not None and f"mile {drift['river_mile']:g}"] if drift else []
        facts = [
            f"tagged {fish['date']}" + (f" {drift['start_time'][:5]}" if drift and drift["start_time"] else ""),
            f"{days} days ago" if days > 1 else "",
            *place,
            f"crew {fish['crew']}",
            fish["length_mm"] and f"{fish['length_mm']} mm then",
            fish["sex"],
        ]
        return ", ".join(str(fact) for fact in facts if fact)


class HarvestScreen(TagHistoryScreen):
    rows = (
        ("location",),
        ("species",),
        ("sex", "skin_color"),
        ("length_mm",),
        ("scale_card", "fish_number", "vial_number"),
    )
    optional = ("skin_color",)

    def fresh_values(self) -> dict[str, str]:
        """In a creel shift, the fish is where the interview is."""
        values = super().fresh_values()
        if self.shift.programme == "creel":
            today = self.session.records.day("creel_interview", values["date"], self.shift.crew).records
            being_typed = self.session.keeper.get("draft:creel_interview", {}).get("new", {}).get("values", {})
            if location := being_typed.get("location") or (today and today[-1]["location"]):
                values["location"] = location
        return values


class EscapementScreen(TagHistoryScreen):
    rows = (
        ("site", "condition"),
        ("species",),
        ("sex", "length_mm"),
        ("scale_card", "fish_number", "vial_number"),
    )


class RecoveryScreen(TagHistoryScreen):
    rows = (("kind",), ("tag_color",), ("tag_number", "radio_frequency", "pulse_code"), ("survey", "river_mile"))


class DayNoteScreen(EntryScreen):
    rows = (("shift",), ("reason",), ("weather",), ("water_level",), ("water_clarity", "water_temperature_c"))
    optional = ("reason",)

    def fresh_values(self) -> dict[str, str]:
        listed = self.shift.programme in self.form.study.code_list("programme")
        return super().fresh_values() | ({"programme": self.shift.programme} if listed else {})

    def react(self, name: str) -> None:
        self.sheet.optional = {"reason"} if self.sheet.values().get("shift") == "worked" else set()


class VialScreen(EntryScreen):
    """A guide's kit is a run of vials that differ only in their numbers."""

    rows = (("status",), ("source",), ("tissue",), ("species",), ("gsi_collection", "vial_number"))
    repeats = True

    def fresh_values(self) -> dict[str, str]:
        kit = {"source": "guide_kit", "tissue": "axillary_process"}
        fields, study = self.form.fields, self.form.study
        listed = {name: code for name, code in kit.items() if code in study.code_list(fields[name].codes or "")}
        return {**listed, **super().fresh_values(), "status": "filled"}


class FixScreen(TagHistoryScreen):
    rows = (
        ("survey_method",),
        ("drainage",),
        ("radio_frequency", "pulse_code"),
        ("signal_strength", "river_mile"),
        ("mortality",),
    )
    optional = ("drainage",)


class RadioTagScreen(EntryScreen):
    """Tags come in runs of pulse codes, so the suggested one is usually right."""

    optional = ("tuned_frequency", "status")
    repeats = True


class SmoltScreen(EntryScreen):
    rows = (("species",), ("site", "tag_code"), ("marked", "held"), ("survived", "retained"))
    optional = ("site",)


class CwtScreen(EntryScreen):
    rows = (
        ("fishery",),
        ("species",),
        ("statistical_area", "processor"),
        ("examined", "adipose_clipped", "heads_taken"),
        ("head_numbers",),
    )
    optional = ("statistical_area", "processor")


class HabitatScreen(EntryScreen):
    """The GPS gives a unit's start when it is begun, and its end at a tap."""

    rows = (("site", "unit_number"), ("habitat_type",), ("length_m", "width_m", "depth_m", "large_wood"))
    optional = ("site",)

    def add_parts(self) -> None:
        self.end_button = Button("The unit ends here", self._mark_end)
        self.sheet.add_widget(Row(Caption(), self.end_button))
        self.end_button.setVisible(not self.shift.paper and "end_latitude" in self.form.shown_fields(self.shift.date))

    def _mark_end(self) -> None:
        if not (position := self.session.position()):
            self.message.say("There is no GPS position. Type the end under More fields.", "warning")
            return
        self.fill({"end_latitude": f"{position[0]:.6f}", "end_longitude": f"{position[1]:.6f}"})
        self.message.say(f"The end is at {position[0]:.5f}, {position[1]:.5f}.", "good")
