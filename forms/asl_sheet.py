"""The age-sex-length sheet that the ADF&G genetics laboratory imports."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TextIO

from forms.errors import Refusal
from forms.tables import write_csv
from forms.wording import counted, listed

HEADER = (
    "Collection ID",
    "Fish ID",
    "Freshwater Age",
    "Ocean Age",
    "Sex",
    "Length",
    "Weight",
    "Scale Card Number",
    "Scale Card Position",
    "ASL Number",
)


def write_asl(stream: TextIO, name: str, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> list[str]:
    """Write the fish that have a vial, in vial order, and return notes for the user."""
    if not {"gsi_collection", "vial_number", "length_mm"} <= set(columns):
        raise Refusal(f"{name} does not hold measured fish with vials, so it has no age-sex-length sheet.")
    fish = list(rows)
    sampled = [row for row in fish if row.get("gsi_collection") and isinstance(row.get("vial_number"), int)]
    if doubles := sorted(vial for vial, count in Counter(map(_vial, sampled)).items() if count > 1):
        vials = listed((f"{collection} {number}" for collection, number in doubles), "and")
        raise Refusal(
            f"More than one fish has vial {vials}, so the laboratory could not tell them apart. "
            "Correct or void the records: `fieldapp flags` lists them."
        )
    write_csv(stream, HEADER, map(_line, sorted(sampled, key=_vial)), line_end="\r\n")
    left_out = len(fish) - len(sampled)
    return [f"Left out {counted(left_out, 'fish', 'fish')} with no vial."] if left_out else []


def _vial(row: Mapping[str, Any]) -> tuple[str, int]:
    return row["gsi_collection"], row["vial_number"]


def _line(row: Mapping[str, Any]) -> dict[str, object]:
    fresh, _, ocean = str(row.get("age") or "").replace("x", "").partition(".")
    values = (*_vial(row), fresh, ocean, row.get("sex"), row.get("length_mm"))
    return dict(zip(HEADER, (*values, None, row.get("scale_card"), row.get("fish_number"), None), strict=True))
