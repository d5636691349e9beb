"""Sending a run of vials to the lab."""

import datetime as dt

from forms.vial_register import Register
from sync.store import editing
from sync.store.records import Records
from sync.store.store import Store


def ship_vials(store: Store, collection: str, numbers: range, shipment: str, date: dt.date, crew: str) -> int:
    """Mark the filled vials among these as shipped, all or none, and say how many there were."""
    shipped = {"status": "shipped", "shipment": shipment}
    with store.transaction():
        register = Register(Records(store), collection)
        vials = [register[number] for number in numbers if register.status(number) == "filled"]
        for vial in vials:
            if vial.entry:
                editing.edit(store, "genetic_vial", vial.entry.id, shipped, "Shipped", confirmed=True)
            else:
                own = {"date": date.isoformat(), "crew": crew, "gsi_collection": collection, "vial_number": vial.number}
                editing.add(store, "genetic_vial", own | shipped, confirmed=True)
    return len(vials)
