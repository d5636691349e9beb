"""Following a tag from the fish that it was put on to where it was seen again."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from forms.lookup import Lookup, Stored
from forms.problems import error, warning
from forms.record import Context, Problems
from forms.study import Study

TAG_INDEXES = (("tag_number",), ("radio_frequency", "pulse_code"))


def is_recapture(catch: Mapping[str, Any]) -> bool:
    return bool(catch.get("recapture")) or catch.get("disposition") == "recapture"


@dataclass(frozen=True)
class Tag:
    """A numbered tag or a radio tag. Numbers are used again each season, and in other colours."""

    key: dict[str, Any]
    color: str | None = None

    @classmethod
    def all_on(cls, values: Mapping[str, Any]) -> list["Tag"]:
        tags = [cls({"tag_number": values["tag_number"]}, values.get("tag_color"))] if values.get("tag_number") else []
        if values.get("radio_frequency") and values.get("pulse_code"):
            tags.append(cls({"radio_frequency": values["radio_frequency"], "pulse_code": values["pulse_code"]}))
        return tags

    @property
    def is_radio(self) -> bool:
        return "radio_frequency" in self.key

    @property
    def field(self) -> str:
        return "pulse_code" if self.is_radio else "tag_number"

    def __str__(self) -> str:
        return f"{'Radio tag' if self.is_radio else 'Tag'} {'-'.join(self.key.values())}"

    def could_be_on(self, record: Stored) -> bool:
        """Whether a record with this tag's number has its colour, as far as either is known."""
        return not self.color or record["tag_color"] in (None, self.color)

    def releases(self, lookup: Lookup, study: Study, date: dt.date) -> list[Stored]:
        """The fish that this tag was put on in the season of `date`, earliest first."""

        def work_out() -> list[Stored]:
            fish = self._seen_on("gillnet_catch", lookup, study, date)
            return sorted((one for one in fish if not is_recapture(one.values)), key=lambda one: one["date"])

        return lookup.remembered(("releases", *self.key.items(), self.color, study.season.year_of(date)), work_out)

    def returns(self, lookup: Lookup, study: Study, date: dt.date) -> Iterator[Stored]:
        """Records of this tag on a dead fish, after which it can be used again."""
        yield from (seen for seen in self._seen_on("tag_recovery", lookup, study, date) if seen["kind"] != "recapture")
        yield from (s for s in self._seen_on("escapement_sample", lookup, study, date) if s["condition"] == "carcass")
        if self.is_radio:
            yield from self._seen_on("harvest_sample", lookup, study, date)

    def _seen_on(self, form: str, lookup: Lookup, study: Study, date: dt.date) -> Iterator[Stored]:
        first, last = (day.isoformat() for day in study.season.whole_year(study.season.year_of(date)))
        for record in lookup.remembered((form, *self.key.items()), lambda: lookup.find(form, **self.key)):
            if first <= (record["date"] or "") <= last and self.could_be_on(record):
                yield record


def radio_tag_is_whole(context: Context) -> Problems:
    has_frequency, has_pulse = "radio_frequency" in context.values, "pulse_code" in context.values
    if has_frequency and not has_pulse:
        yield error("frequency_without_pulse", "pulse_code", "A frequency needs its pulse code.")
    elif has_pulse and not has_frequency:
        yield error("pulse_without_frequency", "radio_frequency", "A pulse code needs its frequency.")


def radio_tag_was_deployed(context: Context) -> Problems:
    if "date" not in context.values:
        return
    date = str(context.values["date"])
    for tag in Tag.all_on(context.values):
        if not tag.is_radio:
            continue
        releases = tag.releases(context.lookup, context.study, dt.date.fromisoformat(date))
        if not any(release["date"] <= date for release in context.others(releases)):
            message = f"{tag} was never deployed, as far as this store knows. Check the tag."
            yield warning("radio_tag_not_deployed", "pulse_code", message, tag)
