"""A tagged fish seen again."""

import datetime as dt
from collections.abc import Iterable
from itertools import chain
from typing import Annotated

from forms.fields import Code, Date, Text
from forms.fish_fields import Latitude, Longitude, RadioFrequency, RadioPulse, RiverMile, TagColor, TagNumber
from forms.lookup import Stored
from forms.problems import double, error
from forms.programmes.tags import TAG_INDEXES, Tag, radio_tag_is_whole, radio_tag_was_deployed
from forms.record import Context, Problems, Record, rule


class TagRecovery(Record):
    form_name = "tag_recovery"
    form_title = "Tag recovery"
    form_indexes = TAG_INDEXES
    form_routine = ("kind", "survey", "tag_color", "tag_number", "radio_frequency", "pulse_code", "river_mile")
    form_seasonal = False

    kind: Annotated[str | None, Code("Kind", codes="recovery_kind", required=True, carry=True)] = None
    survey: Annotated[str | None, Text("Survey", codes="survey", carry=True, help="Blank if it was volunteered")] = None
    tag_number: TagNumber = None
    tag_color: TagColor = None
    radio_frequency: RadioFrequency = None
    pulse_code: RadioPulse = None
    release_date: Annotated[
        dt.date | None, Date("Release date", help="Only if the tagging record is not in the store")
    ] = None
    river_mile: RiverMile = None
    latitude: Latitude = None
    longitude: Longitude = None

    @rule
    def _says_which_tag(self, context: Context) -> Problems:
        yield from radio_tag_is_whole(context)
        if not (self.tag_number or self.tag_color or self.radio_frequency or self.pulse_code or self.release_date):
            yield error("no_tag", "tag_number", "Give the tag's number, colour, frequency or release date.")

    @rule
    def _follows_its_release(self, context: Context) -> Problems:
        if self.release_date is None:
            yield from radio_tag_was_deployed(context)
        elif self.date and self.date < self.release_date:
            message = f"The release, {self.release_date}, is after the recovery, {self.date}. Correct one of them."
            yield error("recovered_before_release", "release_date", message)

    @rule
    def _is_not_entered_twice(self, context: Context) -> Problems:
        """A live fish can be seen on many days, but a numbered tag is taken from a dead one only once."""
        if not self.date:
            return
        for tag in Tag.all_on(context.values):
            that_day = context.lookup.day(self.form_name, self.date.isoformat()).matching(**tag.key)
            same: Iterable[Stored] = filter(tag.could_be_on, that_day)
            if self.kind != "recapture" and not tag.is_radio:
                returns = tag.returns(context.lookup, context.study, self.date)
                same = chain(same, (seen for seen in returns if seen.form == self.form_name))
            if other := next(context.others(same), None):
                yield double("double_entry", tag.field, other)
                return
