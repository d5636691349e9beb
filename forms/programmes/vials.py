"""Genetic vials: what no fish form says about one."""

from typing import Annotated

from forms.fields import Code, Text, Whole
from forms.problems import clash, warning
from forms.programmes.samples import VIAL_INDEX, fish_in_vial
from forms.record import Context, Problems, Record, rule

_NO_ADIPOSE = {"adipose": "the genetics lab does not take adipose tissue. Use the axillary process or a fin ray"}


class GeneticVial(Record):
    """A guide's kit, a void or damaged vial, a place in a rack, or a shipment."""

    form_name = "genetic_vial"
    form_title = "Genetic vial"
    form_programme = "vials"
    form_identity = VIAL_INDEX
    form_indexes = (VIAL_INDEX,)
    form_routine = ("gsi_collection", "vial_number", "status", "source", "tissue", "species")
    form_seasonal = False

    gsi_collection: Annotated[
        str | None, Text("Collection", codes="collection", required=True, carry=True, group="vial")
    ] = None
    vial_number: Annotated[int | None, Whole("Vial", low=1, required=True, advance=True, group="vial")] = None
    status: Annotated[str | None, Code("Status", codes="vial_status", required=True, carry=True)] = None
    tissue: Annotated[str | None, Code("Tissue", codes="tissue", carry=True, refused=_NO_ADIPOSE)] = None
    preservative: Annotated[str | None, Text("Preservative", carry=True)] = "ethanol"
    source: Annotated[str | None, Code("Source", codes="vial_source", carry=True)] = None
    species: Annotated[str | None, Code("Species", codes="species", carry=True)] = None
    location: Annotated[str | None, Text("Location", carry=True)] = None
    rack: Annotated[str | None, Text("Rack", carry=True)] = None
    position: Annotated[str | None, Text("Position", longest=10, help="In the rack")] = None
    shipment: Annotated[str | None, Text("Shipment", office=True)] = None

    @rule
    def _agrees_with_the_fish_forms(self, context: Context) -> Problems:
        if not self.gsi_collection or not self.vial_number:
            return
        vial = f"Vial {self.gsi_collection} {self.vial_number}"
        if fish := next(fish_in_vial(context.lookup, self.gsi_collection, self.vial_number), None):
            if self.source == "guide_kit":
                yield clash("vial_used_twice", "vial_number", vial, fish)
            elif self.status == "void":
                yield warning("vial_is_void", "status", f"{vial} holds tissue from {fish.described()}.", vial)
