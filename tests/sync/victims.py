"""Programs that work until they are killed, and say down a pipe what they have been told is safe."""

from sync.store import Store
from sync.store.editing import add, edit
from sync.transport.folder import sync_folder
from tests.project import FISH

FORM = "harvest_sample"


def save(pipe, location):
    with Store.open(location) as store:
        while True:
            id = add(store, FORM, FISH)
            pipe.send((id, {850, 900}))
            edit(store, FORM, id, {"length_mm": 900}, "Measured again")
            pipe.send((id, {900}))


def merge(pipe, location, sticks):
    with Store.open(location) as store:
        for stick in sticks:
            assert sync_folder(store, stick).problems == []
            pipe.send(stick)
    pipe.recv()


def serve(pipe, location):
    from fieldapp.central.server import Server

    server = Server(location)
    pipe.send(server.url)
    server.run()
