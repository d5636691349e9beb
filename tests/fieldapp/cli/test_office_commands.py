"""Governing, moving and restoring a central store from the command line."""

import csv
import json
import os
from pathlib import Path

import pytest

from sync.keys import from_text
from sync.store import Store
from tests.project import FISH, study_file
from tests.sync.oracle import lines_in

FORM = "harvest_sample"


@pytest.fixture
def ok(run):
    def ok(command):
        result = run(*command.split())
        assert result.code == 0, result.err
        return result.out

    return ok


@pytest.fixture(params=["sqlite", "postgres"])
def office(request, ok):
    """A central store that has one fish from the device `skiff`."""
    place = request.getfixturevalue("postgres").new_place() if request.param == "postgres" else "office"
    ok(f"init {place} --study kenai-chinook")
    ok(f"enroll {place} --name skiff --role technician --out setup")
    ok("init skiff --setup setup")
    deliver(ok, place, 850)
    return place


def deliver(ok, office, length):
    Path("fish.csv").write_text(f"{','.join(FISH)}\n{','.join((FISH | {'length_mm': str(length)}).values())}\n")
    ok(f"import skiff {FORM} fish.csv")
    ok("sync skiff --folder stick")
    ok(f"sync {office} --folder stick")


def column(text, name):
    return sorted(row[name] for row in csv.DictReader(text.splitlines()))


def lengths(ok, store):
    assert ok(f"check {store}") == "ok\n"
    return column(ok(f"export {store} {FORM}"), "length_mm")


def test_a_revoked_devices_batch_is_listed_refused_and_then_accepted(ok, run, office):
    assert "Only an office device" in run("revoke", "skiff", "central").err
    ok(f"revoke {office} skiff --reason Stolen")
    assert column(ok(f"devices {office}"), "state") == ["enrolled", "revoked"]
    deliver(ok, office, 900)
    (batch,) = column(ok(f"held {office}"), "batch")
    assert run("held", office, "--accept", batch, "--refuse", "nonsense").code == 1
    assert run("held", office, "--accept", batch, "--refuse", batch).code == 1
    assert column(ok(f"held {office}"), "result") == ["revoked device"]
    ok(f"held {office} --refuse {batch[:8]}")
    assert (lengths(ok, office), "refused" in column(ok(f"batches {office}"), "result")) == (["850"], True)
    ok(f"held {office} --accept {batch}")
    assert lengths(ok, office) == ["850", "900"]


def test_a_closed_season_holds_what_comes_late_until_it_is_reopened(ok, run, office):
    ok(f"season {office} close 2024")
    assert "already closed" in run("season", office, "close", 2024).err
    deliver(ok, office, 900)
    assert (lengths(ok, office), column(ok(f"flags {office}"), "kind")) == (["850"], ["held"])
    ok(f"season {office} reopen 2024")
    assert lengths(ok, office) == ["850", "900"]


def test_a_published_study_reaches_a_tablet(ok, office):
    study = study_file(Path(), replacing=("Riverbend", "Otter Bend"))
    ok(f"study publish {office} {study}")
    deliver(ok, office, 900)
    ok("sync skiff --folder stick")
    assert ok("study show skiff") == study.read_text(encoding="utf-8")


def test_a_store_moves_to_the_other_back_end_and_the_old_one_takes_no_more_changes(ok, run, office, postgres):
    new = postgres.new_place() if office == "office" else "new"
    assert run("move", office, office).code == run("move", "skiff", new).code == 1
    ok(f"move {office} {new}")
    assert ok(f"export {new} {FORM}") == ok(f"export {office} {FORM}")
    deliver(ok, new, 900)
    for command in (f"import {office} {FORM} fish.csv", f"sync {office} --folder stick", f"move {office} third"):
        result = run(*command.split())
        assert (result.code, "has moved to" in result.err, "not-secret" in result.err) == (1, True, False)
    ok("sync skiff --folder stick")
    assert json.loads(ok("status skiff --format json"))["undelivered"] == 0
    assert (lengths(ok, office), lengths(ok, new)) == (["850"], ["850", "900"])


def test_a_backup_restores_into_either_back_end_and_never_over_a_store(ok, run, office, postgres):
    ok(f"backup {office} backup")
    before = Path("backup").read_bytes()
    for place in ("restored", postgres.new_place()):
        ok(f"init {place} --backup backup")
        assert (lengths(ok, place), ok(f"batches {place}")) == (["850"], ok(f"batches {office}"))
        assert "never overwritten" in run("init", place, "--backup", "backup").err
    assert Path("backup").read_bytes() == before
    assert "not a" in run("init", "other", "--backup", "fish.csv").err


def test_no_key_is_in_any_output_log_batch_or_bundle(ok, run, office):
    with Store.open(office) as central, Store.open("skiff") as skiff:
        keys = [central.signer.secret, skiff.signer.secret, json.loads(Path("setup").read_text())["ticket"]]
        secrets = [*map(str.encode, keys), *map(from_text, keys), b"not-secret"]
        secrets.append(central.setting("tls_key_and_certificate").splitlines()[2].encode())
    ok(f"bundle {office} bundle")
    commands = ("status {}", "status {} --format json", f"export {{}} {FORM}", "devices {}", "batches {}", "flags {}")
    said = [str(run(*command.format(store).split())).encode() for command in commands for store in (office, "skiff")]
    files = [Path("bundle"), *Path("stick").rglob("*"), *Path(os.environ["FIELDAPP_HOME"]).rglob("*")]
    said += [path.read_bytes() for path in files if path.is_file()]
    said += [line for path in files if path.suffix == ".batch" for line in lines_in(path.read_bytes())]
    assert [secret for secret in secrets if secret in b"\n".join(said)] == []
