"""What a sync costs in bytes. The benchmark and the tests share this."""

import datetime as dt
import random
import select
import socket
import socketserver
import threading
from urllib.parse import urlsplit

from sync import enrolment
from sync.batches import open_batch, seal
from sync.changes import new_change, new_record_id
from sync.keys import Signer
from sync.roles import Role
from sync.store import editing, log
from sync.transport.client import sync_server

FORM = "harvest_sample"
FISH_A_DAY = 50


def type_a_day(tablet, crew="01", first_vial=1):
    """Save a day's fish one by one, each with a scale card and a vial, and return their ids."""
    chance = random.Random(first_vial)
    fish = [
        {
            "date": "2024-06-04",
            "crew": crew,
            "time": f"{8 + n // 6:02}:{n % 6 * 10 + chance.randrange(10):02}",
            "location": "03",
            "species": "410",
            "sex": chance.choice("FM"),
            "length_mm": str(chance.randrange(600, 1100)),
            "scale_card": str(1 + n // 10),
            "fish_number": str(1 + n % 10),
            "gsi_collection": "KENAI24",
            "vial_number": str(first_vial + n),
        }
        for n in range(FISH_A_DAY)
    ]
    return [editing.add(tablet, FORM, typed, confirmed=True) for typed in fish]


def bytes_of_a_day(tablet):
    type_a_day(tablet)
    log.seal_unsent(tablet)
    (batch,) = log.headings(tablet, "device = ?", [tablet.device])
    return len(log.content_of(tablet, batch.id))


def add_batches(central, devices, seasons, batches_each):
    """Enrol more devices, and give the central store this many batches from each in each season."""
    names = [f"device {len(central.office.devices) + n}" for n in range(devices)]
    for setup in enrolment.enroll_many(central, names, Role.TECHNICIAN):
        signer, batches = Signer.from_ticket(setup.ticket), []
        for year in range(2024, 2024 - seasons, -1):
            for sequence in range(1, batches_each + 1):
                date = dt.date(year, 6, 1) + dt.timedelta(sequence)
                fields = {"date": date.isoformat(), "crew": "99", "species": "410", "length_mm": 850}
                line = new_change(signer.credentials.device, FORM, new_record_id(date), fields, setup.name).line
                previous = batches[-1].id if sequence > 1 else None
                content = seal(signer, central.project, str(year), sequence, previous, [line])
                batches.append(open_batch(content, central.project))
        log.receive(central, batches, log.Route.SERVER)


def bytes_of_an_idle_sync(tablet, url, **options):
    """Catch up, then count every byte of the next sync in both directions, HTTP headers included."""
    assert sync_server(tablet, url, **options).problems == []
    with _Meter(urlsplit(url).port) as meter:
        thread = threading.Thread(target=meter.serve_forever, args=[0.01])
        thread.start()
        try:
            outcome = sync_server(tablet, f"http://127.0.0.1:{meter.server_address[1]}", **options)
        finally:
            meter.shutdown()
            thread.join()
    assert (outcome.sent, outcome.received, outcome.problems) == (0, 0, [])
    return sum(meter.sizes)


class _Meter(socketserver.ThreadingTCPServer):
    """Passes loopback connections on to a port, and counts what goes by."""

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), None)
        self._port, self.sizes = port, []

    def finish_request(self, request, client_address):
        with socket.create_connection(("127.0.0.1", self._port), timeout=30) as server:
            other = {request: server, server: request}
            while ready := select.select(list(other), [], [], 30)[0]:
                if not (piece := ready[0].recv(65_536)):
                    return
                self.sizes.append(len(piece))
                other[ready[0]].sendall(piece)
