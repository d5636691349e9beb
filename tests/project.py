"""A real project in a temporary folder, for tests to act in."""

import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from forms.study import read_study_text
from sync import enrolment
from sync.roles import Role
from sync.store import Store
from sync.store.flags import all_flags
from sync.store.records import Records
from sync.transport.folder import sync_folder

PUBLIC_DATA = Path(__file__).parents[2] / "shared" / "public-data"
FISH = {"date": "2024-06-04", "crew": "AB", "location": "03", "species": "410", "sex": "F", "length_mm": "850"}

DRIFT = {
    "date": "2024-06-04",
    "crew": "AB",
    "drift_number": "1",
    "start_time": "08:00:00",
    "stop_time": "08:10:00",
    "mesh_inches": "5.0",
}
CATCH = {"date": "2024-06-04", "crew": "AB", "drift_number": "1", "species": "410", "number_caught": "1"}
DATA_MAPS = Path(__file__).parent / "data-maps"


class Project(ExitStack):
    def __init__(self, folder, study="kenai-chinook", location=None):
        super().__init__()
        self.folder = folder
        self.stick = folder / "stick"
        self.central = self.enter_context(
            enrolment.create_central(location or folder / "central.sqlite", study, "office")
        )

    def device(self, name, role="technician", url=None):
        setup = enrolment.enroll(self.central, name, Role(role), url)
        return self.enter_context(enrolment.create_device(self.folder / f"{name}.sqlite", setup, name))

    def open(self, path, user=None):
        return self.enter_context(Store.open(path, user))

    def serve(self, **options):
        """Start a real server on loopback, and return its address."""
        from fieldapp.central.server import Server

        return self.enter_context(Server(self.central.database.location, **options)).url

    def sync(self, *stores):
        """Pass the stick round twice, so that every one of these stores has what the others have."""
        for store in (*stores, *stores):
            assert sync_folder(store, self.stick).problems == []


def live(store, form):
    return list(Records(store).between(form))


def flagged(store):
    """Each flag's kind and field."""
    return sorted((flag.kind.value, flag.field) for flag in all_flags(store))


def study_file(folder, more="", replacing=("", "")):
    """The built-in study with more keys at its end, or with one piece of its text replaced."""
    text = read_study_text("kenai-chinook")
    assert replacing[0] in text
    path = folder / "study.toml"
    path.write_text(f"{text.replace(*replacing, 1)}\n{more}", encoding="utf-8")
    return path


def fieldapp(*arguments, **options):
    """Run the real command."""
    command = [sys.executable, "-m", "fieldapp", *map(str, arguments)]
    run = subprocess.run(command, capture_output=True, text=True, encoding="utf-8", check=False, timeout=300, **options)
    assert "Traceback" not in run.stderr
    assert "fault of its own" not in run.stderr
    return run
