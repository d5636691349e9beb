"""Faults that have hurt the users of other systems, and rival offices."""

import pytest

from forms.errors import Refusal
from sync import batches, changes, enrolment
from sync.batches import open_batch
from sync.changes import new_change
from sync.roles import Role
from sync.store import governing, log
from sync.store.checking import check
from sync.store.delivery import undelivered
from sync.store.editing import add, edit, restore, void
from sync.store.exporting import export_rows
from sync.store.ledger import ledger
from sync.transport.folder import sync_folder
from tests.project import CATCH, DRIFT, FISH, flagged, live, study_file

FORM = "harvest_sample"


def lengths(store):
    return sorted(fish["length_mm"] for fish in live(store, FORM))


def sealed(store):
    log.seal_unsent(store)
    return open_batch(log.content_of(store, ledger(store)[0].batch), store.project)


def give(store, *some):
    log.receive(store, some, log.Route.FOLDER)


def test_a_correction_made_after_a_lost_receipt_arrives(project, central, tablet):
    id = add(tablet, FORM, FISH)
    give(central, sealed(tablet))
    edit(tablet, FORM, id, {"length_mm": 860}, "Misread")
    project.sync(tablet, central)
    assert (lengths(central), flagged(central), undelivered(tablet)) == ([860], [], 0)


def test_one_record_that_breaks_todays_rules_holds_up_no_other(project, central, tablet):
    for length in range(700, 750):
        add(tablet, FORM, FISH | {"length_mm": length, "sex": "MF"[length % 2]})
    give(central, sealed(tablet))
    for length in range(750, 760):
        add(tablet, FORM, FISH | {"length_mm": length, "sex": "MF"[length % 2]})
    log.write(tablet, "2024", [new_change(tablet.device, FORM, "odd", FISH | {"length_mm": 85}, "Al")])
    project.sync(tablet, central)
    assert (lengths(central), flagged(central)) == ([85, *range(700, 760)], [("invalid", "length_mm")])


def test_a_gap_shows_until_the_missing_batch_arrives(central, tablet):
    id = add(tablet, FORM, FISH)
    first = sealed(tablet)
    edit(tablet, FORM, id, {"length_mm": 860}, "Misread")
    give(central, sealed(tablet))
    assert (lengths(central), flagged(central)) == ([], [("gap", ""), ("gap", "")])
    give(central, first)
    assert (lengths(central), flagged(central), check(central)) == ([860], [], [])


def test_a_fish_that_arrives_before_its_drift_joins_it_and_not_its_namesake(central, tablet):
    add(central, "gillnet_drift", DRIFT)
    drift = add(tablet, "gillnet_drift", DRIFT)
    first = sealed(tablet)
    add(tablet, "gillnet_catch", CATCH)
    give(central, sealed(tablet))
    assert ("gap", "drift_number") in flagged(central)
    give(central, first)
    assert [(fish["drift_id"], fish["crew"]) for fish in live(central, "gillnet_catch")] == [(drift, "AB")]


def test_a_clock_in_1970_and_then_years_ahead_does_not_decide_which_value_stands(project, central, tablet, monkeypatch):
    id = add(tablet, FORM, FISH)
    for year, length in ((1970, 860), (2190, 870), (1970, 880)):
        with monkeypatch.context() as patch:
            patch.setattr(changes, "device_time", lambda year=year: f"{year}-01-01T00:00:00.000000Z")
            edit(tablet, FORM, id, {"length_mm": length}, "Again")
    project.sync(tablet, central)
    assert (lengths(central), flagged(central)) == ([880], [("clock", "")])


def test_voiding_a_record_in_conflict_puts_the_conflict_aside_until_it_is_restored(project, central, tablet):
    id = add(tablet, FORM, FISH)
    project.sync(tablet, central)
    for store, length in ((tablet, 860), (central, 870)):
        edit(store, FORM, id, {"length_mm": length}, "Misread")
    project.sync(tablet, central)
    void(central, FORM, id, "Not ours")
    assert flagged(central) == []
    restore(central, FORM, id, "Ours after all")
    assert flagged(central) == [("conflict", "length_mm")]


def test_a_replacement_tablet_gets_its_season_back_from_a_stick_and_can_correct_it(project, central, tablet):
    id = add(tablet, FORM, FISH)
    project.sync(tablet, central)
    governing.revoke(central, "tablet", "Overboard")
    setup = enrolment.enroll(central, "tablet", Role.TECHNICIAN)
    spare = project.enter_context(enrolment.create_device(project.folder / "spare", setup))
    sync_folder(spare, project.stick)
    edit(spare, FORM, id, {"length_mm": 860}, "Misread")
    project.sync(spare, central)
    assert (lengths(central), flagged(central), undelivered(spare)) == ([860], [], 0)


def test_a_draft_survives_a_new_study(project, central, tablet, tmp_path):
    tablet.remember("draft", FISH)
    more = '[fields.harvest_sample]\nrequired = ["girth_mm"]\nextra.girth_mm = { label = "Girth", kind = "whole" }'
    governing.publish_study(central, study_file(tmp_path, more))
    project.sync(central, tablet)
    add(tablet, FORM, tablet.setting("draft") | {"girth_mm": 400})
    assert (lengths(tablet), central.setting("draft")) == ([850], None)


def test_a_newer_apps_fields_and_forms_are_carried(project, central, tablet):
    fish = new_change(tablet.device, FORM, "fish-1", FISH | {"length_mm": 850, "fat_percent": 9.5}, "Al")
    log.write(tablet, "2024", [fish, new_change(tablet.device, "otter_sighting", "otter", {"pups": 2}, "Al")])
    project.sync(tablet, central)
    edit(central, FORM, "fish-1", {"sex": "M"}, "Milt")
    assert [(row["sex"], row["fat_percent"]) for row in export_rows(central, FORM)] == [("M", 9.5)]
    assert (central.merged("otter_sighting", "otter").data, check(central)) == ({"pups": 2}, [])


def test_a_batch_of_a_newer_format_is_held_undelivered_and_applies_after_the_upgrade(
    project, central, tablet, monkeypatch
):
    add(tablet, FORM, FISH)
    with monkeypatch.context() as newer:
        newer.setattr(batches, "BATCH_FORMAT", batches.BATCH_FORMAT + 1)
        log.seal_unsent(tablet)
    project.sync(tablet, central)
    assert (lengths(central), flagged(central), undelivered(tablet), check(central)) == ([], [("held", "")], 1, [])
    monkeypatch.setattr(batches, "BATCH_FORMAT", batches.BATCH_FORMAT + 1)
    upgraded = project.open(central.database.location)
    project.sync(upgraded, tablet)
    assert (lengths(upgraded), flagged(upgraded), undelivered(tablet), check(upgraded)) == ([850], [], 0, [])


def test_a_device_that_a_revoked_office_enrolled_is_held_even_on_itself(project, central):
    desk = project.device("desk", "office")
    setup = enrolment.enroll(desk, "stray", Role.TECHNICIAN)
    stray = project.enter_context(enrolment.create_device(project.folder / "stray", setup))
    governing.revoke(central, "desk")
    project.sync(central, stray)
    add(stray, FORM, FISH)
    project.sync(stray, central)
    assert (lengths(stray), lengths(central), check(stray), undelivered(stray)) == ([], [], [], 1)


def test_one_office_device_can_neither_revoke_another_nor_accept_its_decisions(project, central):
    first, second = project.device("first", "office"), project.device("second", "office")
    project.sync(central, first)
    with pytest.raises(Refusal, match="Only the central store"):
        governing.revoke(first, "second")
    governing.revoke(central, "second")
    governing.close_season(second, 2024)
    project.sync(central, first, second)
    (held,) = ledger(first, held_only=True)
    with pytest.raises(Refusal, match="Only the central store"):
        governing.decide_on_batch(first, held.batch, accept=True)
    assert first.office.decisions == first.office.closed_seasons == {}
    governing.decide_on_batch(central, held.batch, accept=True)
    project.sync(central, first)
    assert list(first.office.closed_seasons) == ["2024"]


def test_a_batch_stays_unapplied_while_two_offices_disagree_about_it(project, central, tablet):
    desk = project.device("desk", "office")
    governing.revoke(central, "tablet")
    add(tablet, FORM, FISH)
    id = sealed(tablet).id
    project.sync(tablet, central, desk)
    governing.decide_on_batch(central, id, accept=True)
    governing.decide_on_batch(desk, id, accept=False)
    project.sync(central, desk)
    assert (lengths(central), lengths(desk), flagged(central)) == ([], [], [("conflict", "accepted")])
    governing.decide_on_batch(desk, id, accept=True)
    project.sync(desk, central)
    assert (lengths(central), flagged(central)) == ([850], [])
