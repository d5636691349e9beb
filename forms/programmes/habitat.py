"""Habitat surveys: a stream walked one unit at a time."""

from typing import Annotated

from forms.fields import Code, Number, Whole, YesNo
from forms.fish_fields import Latitude, Longitude, Site, TimeOfDay
from forms.problems import error, warning
from forms.record import Context, Problems, Record, rule

_FARTHEST_ENDS_DEGREES = 0.1


class HabitatUnit(Record):
    """One riffle, glide, pool or backwater. `latitude` and `longitude` are where it starts."""

    form_name = "habitat_unit"
    form_title = "Habitat unit"
    form_programme = "habitat"
    form_routine = (
        "site",
        "unit_number",
        "habitat_type",
        "length_m",
        "width_m",
        "depth_m",
        "large_wood",
        "disturbance",
    )
    form_seasonal = False

    time: TimeOfDay = None
    site: Site = None
    unit_number: Annotated[int | None, Whole("Unit", low=1, advance=True)] = None
    habitat_type: Annotated[str | None, Code("Habitat", codes="habitat_type", required=True)] = None
    latitude: Latitude = None
    longitude: Longitude = None
    end_latitude: Annotated[float | None, Number("End latitude", unit="°", low=-90, high=90, group="end")] = None
    end_longitude: Annotated[
        float | None, Number("End longitude", unit="°", low=-180, high=180, group="end", help="West is negative")
    ] = None
    length_m: Annotated[float | None, Number("Length", unit="m", high=50_000)] = None
    width_m: Annotated[float | None, Number("Width", unit="m", high=5000, help="Wetted")] = None
    depth_m: Annotated[float | None, Number("Depth", unit="m", high=100)] = None
    large_wood: Annotated[int | None, Whole("Large wood", help="Pieces")] = None
    overhanging_vegetation: Annotated[bool | None, YesNo("Overhanging plants")] = None
    undercut_bank: Annotated[bool | None, YesNo("Undercut bank")] = None
    disturbance: Annotated[str | None, Code("Disturbance", codes="disturbance")] = None
    disturbance_length_m: Annotated[float | None, Number("Disturbed length", unit="m", high=50_000)] = None

    @rule
    def _ends_fit_together(self, context: Context) -> Problems:
        for given, partner in (("end_latitude", "end_longitude"), ("end_longitude", "end_latitude")):
            if given in context.values and partner not in context.values:
                yield error("half_a_position", partner, "The end needs both its latitude and its longitude.")
        for field, start, end in (
            ("end_latitude", self.latitude, self.end_latitude),
            ("end_longitude", self.longitude, self.end_longitude),
        ):
            if start is not None and end is not None and abs(start - end) > _FARTHEST_ENDS_DEGREES:
                yield warning("ends_far_apart", field, f"{end} is far from the start's {start}.", end)

    @rule
    def _sizes_are_likely(self, context: Context) -> Problems:
        if self.depth_m and self.width_m and self.depth_m > self.width_m:
            message = f"A depth of {self.depth_m:g} is more than the width of {self.width_m:g}. Check the units."
            yield warning("deeper_than_wide", "depth_m", message, f"{self.depth_m}/{self.width_m}")
        if self.disturbance_length_m and self.length_m and self.disturbance_length_m > self.length_m:
            message = f"{self.disturbance_length_m:g} disturbed is more than the unit's length of {self.length_m:g}."
            yield warning("disturbance_too_long", "disturbance_length_m", message, self.disturbance_length_m)

    @rule
    def _number_is_its_own(self, context: Context) -> Problems:
        yield from context.double_entry("unit_number", "site")
