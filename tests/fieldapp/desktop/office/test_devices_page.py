import socket

import pytest

from sync import enrolment
from sync.store import editing
from sync.transport.client import sync_server
from sync.transport.folder import sync_folder
from tests.fieldapp.desktop.desk_tour import click_row, go
from tests.fieldapp.desktop.office.office_steps import fill, press
from tests.project import FISH, live

FORM = "harvest_sample"


def standing(office, name):
    table = office.page.table
    return dict(zip(table.columns, next(row for row in table.texts() if row[0] == name), strict=True))


def test_a_set_up_file_makes_a_tablet_and_never_replaces_another(office, project, choose):
    (taken := project.folder / "taken.setup").write_text("another key")
    go(office, "devices")
    press(office, "Enrol a device…")
    fill(office, "Device's name", "Skiff 2")
    choose(taken)
    press(office, "Enrol")
    assert "already exists" in office.page.problem.text()
    assert (taken.read_text(), len(office.store.office.devices)) == ("another key", 1)
    choose(file := project.folder / "skiff.setup")
    press(office, "Enrol")
    assert standing(office, "Skiff 2")["Last heard from"] == "Never"
    with enrolment.create_device(project.folder / "skiff.sqlite", enrolment.Setup.read(file)) as skiff:
        assert (skiff.name, skiff.role) == ("Skiff 2", "technician")


def test_a_device_shows_its_gap_and_can_be_revoked(office, project, tablet):
    editing.add(tablet, FORM, FISH)
    sync_folder(tablet, project.stick)
    (lost,) = project.stick.glob("batches/2024/*/*.batch")
    editing.add(tablet, FORM, FISH | {"length_mm": "900"})
    sync_folder(tablet, project.stick)
    lost.unlink()
    sync_folder(office.store, project.stick)
    go(office, "devices")
    assert standing(office, "tablet")["Gaps"].endswith("1")
    assert standing(office, "tablet")["Last heard from"] != "Never"
    click_row(office, office.page.table, tablet.device)
    press(office, "Revoke…")
    office.answer("Revoke")
    assert standing(office, "tablet")["State"] == "Revoked"


@pytest.mark.parametrize("ending", ["stop", "close the app"])
def test_the_server_takes_a_tablets_records_until_it_ends(office, tablet, ending):
    go(office, "devices")
    fill(office, "Port", "0")
    press(office, "Start the server")
    server = office.session.server
    editing.add(tablet, FORM, FISH)
    assert sync_server(tablet, server.url).undelivered == 0
    assert len(live(office.store, FORM)) == 1
    press(office, "Stop the server") if ending == "stop" else office.window.close()
    with socket.create_server(("127.0.0.1", server.port)) as freed:
        assert freed.getsockname()[1] == server.port


def test_a_port_in_use_is_explained(office):
    go(office, "devices")
    with socket.create_server(("127.0.0.1", 0)) as busy:
        fill(office, "Port", str(busy.getsockname()[1]))
        assert "cannot listen" in press(office, "Start the server")
    assert office.session.server is None


def test_a_tablet_is_not_given_an_address_that_leads_to_itself(office, project, choose):
    go(office, "devices")
    fill(office, "Port", "0")
    press(office, "Start the server")
    press(office, "Enrol a device…")
    fill(office, "Device's name", "Skiff 2")
    choose(file := project.folder / "skiff.setup")
    press(office, "Enrol")
    assert enrolment.Setup.read(file).url is None


def test_a_backup_opens_as_a_store_and_never_replaces_the_store(office, project, choose):
    editing.add(office.store, FORM, FISH)
    go(office, "devices")
    choose(office.store.database.location)
    assert "Choose another name" in press(office, "Back up to…")
    choose(file := project.folder / "backup.sqlite")
    assert "verified" in press(office, "Back up to…")
    assert len(live(project.open(file), FORM)) == 1


def test_a_season_that_arrived_since_the_page_opened_can_be_closed_and_reopened(office):
    go(office, "devices")
    editing.add(office.store, FORM, FISH | {"date": "2023-06-04"})
    go(office, "board")
    go(office, "devices")
    press(office, "Close 2023…")
    office.answer("Close")
    assert list(office.store.office.closed_seasons) == ["2023"]
    press(office, "Reopen 2023…")
    office.answer("Reopen")
    assert not office.store.office.closed_seasons
