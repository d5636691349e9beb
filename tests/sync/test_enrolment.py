"""Who belongs to a project, and what becomes of batches from those who do not."""

import pytest

from forms.errors import Refusal
from sync import enrolment
from sync.changes import new_change
from sync.enrolment import Setup
from sync.roles import Role
from sync.store import governing, log
from sync.store.checking import check
from sync.store.editing import add, edit
from sync.store.flags import all_flags
from tests.project import FISH, flagged, live, study_file


def lengths(store):
    return sorted(fish["length_mm"] for fish in live(store, "harvest_sample"))


def test_a_set_up_file_makes_a_working_store_offline(central, tmp_path):
    enrolment.enroll(central, "Skiff", Role.LEADER, "https://office.example.org/", tmp_path / "setup")
    with enrolment.create_device(tmp_path / "skiff", Setup.read(tmp_path / "setup")) as store:
        assert (store.name, store.role, store.project) == ("Skiff", Role.LEADER, central.project)
        assert (store.study.name, store.setting("url")) == ("kenai-chinook", "https://office.example.org")
        assert check(store) == []


@pytest.mark.parametrize("name", ["", "TABLET", "a\nb", "x" * 61])
def test_a_blank_taken_or_unprintable_name_is_refused(central, tablet, name):
    with pytest.raises(Refusal, match="name"):
        enrolment.enroll(central, name, Role.TECHNICIAN)


def test_a_device_is_not_enrolled_if_its_file_cannot_be_written(central, tmp_path):
    with pytest.raises(Refusal, match="could not be written"):
        enrolment.enroll(central, "skiff", Role.TECHNICIAN, out=tmp_path / "no" / "setup")
    assert [device.name for device in central.office.devices.values()] == ["central"]


@pytest.mark.parametrize("content", [b"", b"[]", b'{"fieldapp_setup": 1}', b'{"fieldapp_setup": 9}', b"\xff"])
def test_a_damaged_or_newer_set_up_file_is_refused(tmp_path, content):
    (tmp_path / "setup").write_bytes(content)
    with pytest.raises(Refusal, match="set-up file"):
        Setup.read(tmp_path / "setup")


def test_only_the_office_enrols_publishes_and_closes(project):
    leader = project.device("leader", "leader")
    for action in (
        lambda: enrolment.enroll(leader, "x", Role.OFFICE),
        lambda: governing.publish_study(leader, "kenai-chinook"),
        lambda: governing.close_season(leader, 2024),
    ):
        with pytest.raises(Refusal, match="Only an office device"):
            action()


def test_a_set_up_file_used_twice_keeps_both_sets_and_flags_a_fork(project, central, tmp_path):
    setup = enrolment.enroll(central, "skiff", Role.TECHNICIAN)
    twins = [project.enter_context(enrolment.create_device(tmp_path / name, setup)) for name in "ab"]
    for length, store in enumerate(twins, 800):
        add(store, "harvest_sample", FISH | {"length_mm": length})
    project.sync(*twins, central)
    assert (lengths(central), flagged(central)) == ([800, 801], [("fork", "")])


@pytest.mark.parametrize("accept", [True, False])
def test_a_revoked_devices_later_batches_are_held_until_the_office_decides(project, central, tablet, accept):
    add(tablet, "harvest_sample", FISH)
    project.sync(tablet, central)
    governing.revoke(central, "tablet")
    add(tablet, "harvest_sample", FISH | {"length_mm": 900})
    project.sync(tablet, central)
    assert lengths(central) == lengths(tablet) == [850]
    (held,) = all_flags(central)
    assert held.kind == "held"
    governing.decide_on_batch(central, held.record, accept=accept)
    project.sync(central, tablet)
    assert lengths(central) == lengths(tablet) == ([850, 900] if accept else [850])
    assert flagged(central) == check(central) == check(tablet) == []


def test_a_batch_beyond_its_devices_role_is_held_whole(project, central, tablet):
    id = add(tablet, "harvest_sample", FISH)
    log.write(tablet, "2024", [new_change(tablet.device, "harvest_sample", id, {"_accepted:x:y": ""}, "someone")])
    project.sync(tablet, central)
    assert (lengths(central), flagged(central)) == ([], [("held", "")])


def test_a_closed_season_refuses_edits_and_holds_late_batches_until_it_reopens(project, central, tablet):
    id = add(central, "harvest_sample", FISH)
    governing.close_season(central, 2024)
    with pytest.raises(Refusal, match="2024 season is closed"):
        edit(central, "harvest_sample", id, {"date": "2025-06-04"}, "Wrong year")
    add(tablet, "harvest_sample", FISH | {"length_mm": 900})
    project.sync(tablet, central)
    assert (lengths(central), flagged(central)) == ([850], [("held", "")])
    governing.reopen_season(central, 2024)
    project.sync(central, tablet)
    assert lengths(central) == lengths(tablet) == [850, 900]


def test_a_record_made_under_an_older_study_merges_and_is_flagged(project, central, tablet, tmp_path):
    add(tablet, "harvest_sample", FISH)
    more = '[fields.harvest_sample]\nrequired = ["girth_mm"]\nextra.girth_mm = { label = "Girth", kind = "whole" }'
    governing.publish_study(central, study_file(tmp_path, more, replacing=('03 = "Riverbend"', "")))
    project.sync(tablet, central)
    for store in (tablet, central):
        assert live(store, "harvest_sample")[0]["location"] == "03"
        assert flagged(store) == [("invalid", "girth_mm"), ("invalid", "location")]


def test_a_field_that_the_study_drops_is_carried_and_comes_back(central, tmp_path):
    wider = study_file(tmp_path, '[fields.harvest_sample]\nextra.girth_mm = { label = "Girth", kind = "whole" }')
    governing.publish_study(central, wider)
    id = add(central, "harvest_sample", FISH | {"girth_mm": 400})
    governing.publish_study(central, "kenai-chinook")
    edit(central, "harvest_sample", id, {"sex": "M"}, "Milt")
    assert live(central, "harvest_sample")[0].other_fields == {"girth_mm": 400}
    governing.publish_study(central, wider)
    assert live(central, "harvest_sample")[0]["girth_mm"] == 400


def test_two_rival_studies_are_a_conflict(project, central, tmp_path):
    office = project.device("desk", "office")
    for store, minutes in ((central, 20), (office, 40)):
        governing.publish_study(store, study_file(tmp_path, replacing=("minutes = 30", f"minutes = {minutes}")))
    project.sync(central, office)
    assert central.study == office.study
    assert flagged(central) == flagged(office) == [("conflict", "text")]
