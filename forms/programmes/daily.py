"""Records about a whole day: its totals, and how the shift went."""

from typing import Annotated

from forms.fields import Code, Number, Text, Whole
from forms.fish_fields import Species, TagColor
from forms.problems import warning
from forms.record import Context, Problems, Record, at_most, rule


class DailyCount(Record):
    """A day's totals, where single fish are not recorded."""

    form_name = "daily_count"
    form_title = "Daily count"
    form_programme = "escapement"
    form_routine = ("site", "method", "species", "count", "examined", "adipose_clipped", "tags_released")

    site: Annotated[str | None, Text("Site", codes="site", required=True, carry=True)] = None
    method: Annotated[str | None, Code("Method", codes="count_method", required=True, carry=True)] = None
    species: Species = None
    count: Annotated[int | None, Whole("Count")] = None
    count_se: Annotated[float | None, Number("Count's SE", help="Blank for a full count")] = None
    examined: Annotated[int | None, Whole("Examined", help="Fish checked for marks, marked ones included")] = None
    adipose_clipped: Annotated[int | None, Whole("Adipose clipped")] = None
    tags_released: Annotated[int | None, Whole("Tags released")] = None
    tag_color: TagColor = None

    @rule
    def _parts_fit_their_wholes(self, context: Context) -> Problems:
        yield from at_most(context, "adipose_clipped", "count" if self.examined is None else "examined")
        for part in ("examined", "tags_released"):
            # A sonar's or a leaky weir's count is an estimate, which the fish in hand can exceed.
            if self.count_se is None:
                yield from at_most(context, part, "count")

    @rule
    def _has_a_total(self, context: Context) -> Problems:
        if self.site and self.count is None and self.examined is None and self.tags_released is None:
            yield warning("no_total", "count", "No total is given. If there were no fish, enter 0.", "")

    @rule
    def _is_not_entered_twice(self, context: Context) -> Problems:
        yield from context.double_entry("site", "method", "species", "tag_color", any_crew=True)


class DayNote(Record):
    """Tells a day that was not sampled from a day with nothing."""

    form_name = "day_note"
    form_title = "Day note"
    form_routine = ("shift", "reason", "weather", "water_level", "water_clarity", "water_temperature_c")
    form_seasonal = False

    programme: Annotated[str | None, Code("Programme", codes="programme", carry=True)] = None
    shift: Annotated[str | None, Code("Shift", codes="shift")] = None
    reason: Annotated[str | None, Text("Why", longest=400, help="Why it was missed or cut short")] = None
    weather: Annotated[str | None, Text("Weather", codes="weather")] = None
    water_level: Annotated[str | None, Code("Water level", codes="water_level")] = None
    water_clarity: Annotated[str | None, Code("Water clarity", codes="water_clarity")] = None
    water_temperature_c: Annotated[float | None, Number("Water temperature", unit="°C", low=-2, high=40)] = None

    @rule
    def _says_why_a_shift_was_short(self, context: Context) -> Problems:
        if self.shift in ("missed", "cut_short") and not (self.reason or self.comment):
            yield warning("no_reason", "reason", "Say why the shift was missed or cut short.", self.shift)
