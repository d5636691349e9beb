"""The vial register. It is a view: a vial number on a fish form makes that vial filled, with no second record."""

import re
from dataclasses import dataclass, field

from forms.lookup import Lookup, Stored
from forms.programmes.samples import FISH_FORMS

_LABEL = re.compile(r"([A-Za-z0-9][A-Za-z0-9 ._-]*)_([0-9]{1,9})")


@dataclass
class Vial:
    collection: str
    number: int
    fish: list[Stored] = field(default_factory=list)
    entry: Stored | None = None
    """Its `genetic_vial` record, if it has one."""

    @property
    def status(self) -> str:
        """One of the study's vial statuses, `twice` if two fish claim it, or `unused`."""
        if len(self.fish) + bool(self.entry and self.entry["source"] == "guide_kit") > 1:
            return "twice"
        return str(self.entry["status"]) if self.entry else "filled" if self.fish else "unused"

    def __getitem__(self, name: str) -> object:
        """A fact from its fish, or else from its own record."""
        records = (*self.fish[:1], *([self.entry] if self.entry else ()))
        return next((record[name] for record in records if record[name] is not None), None)


class Register:
    def __init__(self, lookup: Lookup, collection: str) -> None:
        self.collection = collection
        self.used: dict[int, Vial] = {}
        for form in (*FISH_FORMS, "genetic_vial"):
            for record in lookup.find(form, gsi_collection=collection):
                if (number := record["vial_number"]) is not None:
                    vial = self.used.setdefault(number, Vial(collection, number))
                    if form == "genetic_vial":
                        vial.entry = record
                    else:
                        vial.fish.append(record)
        self.first, self.last = min(self.used, default=0), max(self.used, default=0)

    def __getitem__(self, number: int) -> Vial:
        return self.used.get(number) or Vial(self.collection, number)

    def status(self, number: int) -> str:
        """As `Vial.status`, but an unused vial between used ones is `missing`."""
        return "missing" if number not in self.used and self.first < number < self.last else self[number].status


def label_text(collection: str, number: int) -> str:
    """A vial's name as the genetics lab writes it, and as its barcode reads."""
    return f"{collection}_{number}"


def read_label(text: str) -> tuple[str, int] | None:
    label = _LABEL.fullmatch(text)
    return (label[1], int(label[2])) if label else None
