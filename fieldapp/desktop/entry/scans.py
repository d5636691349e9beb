"""Deciding which field a scanned code belongs in."""

import re
from collections.abc import Collection

from forms.vial_register import read_label

_RADIO = re.compile(r"(\d{3})\.?(\d{3})[-/ ](\d{1,3})")
# A passive transponder reads as 15 digits, or in the dotted hexadecimal form.
_TRANSPONDER = re.compile(r"\d{3}[ .]?\d{12}|[0-9A-F]{3}\.[0-9A-F]{10}", re.IGNORECASE)
_SERIAL = re.compile(r"[A-Za-z0-9]+")


def fields_for(code: str, fields: Collection[str], focused: str | None) -> dict[str, str] | None:
    """The values that a scan stands for, or None if this form has no place for it."""
    if label := read_label(code):
        values = {"gsi_collection": label[0], "vial_number": str(label[1])}
    elif radio := _RADIO.fullmatch(code):
        values = {"radio_frequency": radio[1] + radio[2], "pulse_code": radio[3]}
    elif _TRANSPONDER.fullmatch(code):
        # Readers punctuate the 15 digits differently, and one tag must always be the same text.
        digits = re.sub(r"[ .]", "", code)
        values = {"tag_number": digits if len(digits) == 15 else code.upper()}
    elif _SERIAL.fullmatch(code):
        # A bare number could be either, so it goes where the cursor is if that is such a place.
        places = [
            name
            for name in ("tag_number", "vial_number")
            if name in fields and (code.isdigit() or name == "tag_number")
        ]
        if not places:
            return None
        values = {focused if focused in (*places, "scale_card", "radio_frequency") else places[0]: code}
    else:
        return None
    return values if all(name in fields for name in values) else None
