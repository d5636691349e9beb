"""Batches that are broken, or soundly signed but odd. None may harm a store."""

import json
import os
import sys
import zlib

import pytest

from fieldapp.cli import main
from sync import batches
from sync.batches import open_batch, seal
from sync.keys import Signer, new_secret
from sync.receipts import open_receipt
from sync.store import log
from sync.store.checking import check
from sync.store.editing import add
from sync.transport.client import sync_server
from sync.transport.folder import sync_folder
from sync.transport.intake import Intake
from sync.transport.outcome import Outcome
from tests.project import CATCH, DRIFT, FISH, flagged, live

FORM = "harvest_sample"
TIME = "2024-06-04T16:00:00.000000Z"
# As JSON, since Python would not write them all.
ODD = [
    *('"a\\u0000b"', '""', '"\\uffff\\u2028\\r\\n"', f'"{os.urandom(6000).hex()}"', '"0000-00-00"', '"9999-12-31"'),
    *('"0001-01-01"', '"99:99:99"', "9" * 400, "9223372036854775807", "-1", "0", "1e308", "1e999", "true", "null"),
    *("[]", '[["a","b","c","d",1]]', '{"a":{}}', "[" * 150 + "]" * 150),
]


def line(form, record, fields, time=TIME, author='"a"', more=""):
    values = ",".join(f"{json.dumps(name)}:{value}" for name, value in fields.items())
    return f'{{"form":"{form}","record":"{record}","author":{author},"time":"{time}","set":{{{values}}}{more}}}'


def sealed(store, lines, chain="2024"):
    return seal(store.signer, store.project, chain, 1, None, lines)


def on_stick(project, contents):
    project.stick.mkdir(exist_ok=True)
    for name, content in contents.items():
        (project.stick / f"{name}.batch").write_bytes(content)
    return sync_folder(project.central, project.stick)


@pytest.fixture
def still_works(central, monkeypatch, capsys):
    def still_works(*forms):
        commands = [["flags"], ["days"], ["check"], ["status"], ["devices"], ["batches"], ["held"]]
        for name, *rest in commands + [["export", form] for form in forms]:
            monkeypatch.setattr(sys, "argv", ["fieldapp", name, central.database.location, *rest])
            monkeypatch.setattr("fieldapp.support_log.report_bug", reraise)
            with pytest.raises(SystemExit) as ending:
                main()
            assert ending.value.code == 0, capsys.readouterr().err
            capsys.readouterr()

    def reraise(error):
        raise error

    return still_works


def test_each_broken_batch_is_refused_with_its_reason_and_the_store_is_unchanged(project, central, tablet):
    good = line(FORM, "r", {"length_mm": 1})
    header = {"project": central.project, "chain": "2024", "sequence": 1, "previous": None}
    whole = sealed(tablet, [good])
    broken = {
        "truncated": (whole[:-30], "signature"),
        "altered": (whole[:-70] + bytes([whole[-70] ^ 1]) + whole[-69:], "signature"),
        "oversized": (whole + bytes(batches.LARGEST_BATCH), "larger than 8 MB"),
        "nested": (sealed(tablet, [good, line(FORM, "r", {"a": "[" * 10**5 + "]" * 10**5})]), "cannot be read"),
        "inflating": (tablet.signer.seal("batch", 1, header, zlib.compress(bytes(10**8), 1)), "unpacks to more"),
        "crowded": (sealed(tablet, [good] * 50_001), "more than 50,000 changes"),
        "surrogate": (sealed(tablet, [good, line(FORM, "r", {"a": '"\\ud800"'})]), "cannot be read"),
        "digits": (sealed(tablet, [line(FORM, "r", {"a": "9" * 10**6})]), "cannot be read"),
        "foreign": (seal(tablet.signer, "0" * 32, "2024", 1, None, [good]), "another project"),
    }
    project.sync(central)
    before = log.headings(central)
    problems = on_stick(project, {name: content for name, (content, _) in broken.items()}).problems
    for name, (_, reason) in broken.items():
        assert [reason in problem for problem in problems if f"{name}.batch" in problem] == [True], name
    assert (log.headings(central), live(central, FORM), check(central)) == (before, [], [])


def test_a_batch_of_a_newer_format_is_kept_and_passed_on_with_word_to_upgrade(project, central, tablet):
    header = {"project": central.project, "chain": "2024", "sequence": 1, "previous": None}
    result = on_stick(project, {"new": tablet.signer.seal("batch", 2, header, b"unknown")})
    assert (result.problems, result.held, flagged(central)) == ([], 1, [("held", "")])
    assert "Upgrade fieldapp" in result.notes[0]
    assert "Upgrade fieldapp" in sync_server(project.device("other"), project.serve()).notes[0]


def test_odd_values_in_every_field_of_every_form_merge_harmlessly(project, central, tablet, still_works):
    add(central, "gillnet_drift", DRIFT)
    sound = {FORM: add(central, FORM, FISH), "gillnet_catch": add(central, "gillnet_catch", CATCH)}
    before = live(central, FORM)
    lines = []
    for name, form in central.forms.items():
        fields = [*form.fields, *([form.parent.link] if form.parent else []), "unknown\0"]
        usual = {"date": '"2024-06-04"', "crew": '"AB"'}
        if name in sound:
            usual = {key: json.dumps(value) for key, value in central.merged(name, sound[name]).data.items()}
        for value in ODD:
            everywhere = dict.fromkeys(fields, value)
            marks = dict.fromkeys(("_void", "_confirmed:x", "_note:x"), value)
            singly = [usual | {field: value} for field in fields] if name in sound or "e" in value[:2] else []
            for values in (everywhere, everywhere | usual, usual | marks, *singly):
                lines.append(line(name, f"r{len(lines)}", values))
    result = on_stick(project, {"odd": sealed(tablet, lines)})
    assert (result.problems, result.held, result.changes_received) == ([], 0, len(lines))
    assert [fish for fish in live(central, FORM) if fish.id == sound[FORM]] == before
    still_works(*central.forms)


def test_odd_authors_times_and_forms_merge_harmlessly(project, central, tablet, still_works):
    fish = {"date": '"2024-06-04"', "crew": '"AB"'}
    times = ("0000-00-00T00:00:00", "9999-99-99T99:99:99", "9999-12-31T23:59:59", "0001-01-01T00:00:00")
    lines = [line(FORM, f"t{n}", fish, f"{time}.000000Z") for n, time in enumerate(times)]
    for n, text in enumerate(value for value in ODD if value.startswith('"')):
        lines += [line(FORM, f"a{n}", fish, author=text), line(FORM, f"a{n}", fish, more=f',"replaces":[{text}]')]
    lines += [line(form, "t0", fish) for form in ("_changes", "sqlite_schema", "gillnet_drift", "not_a_form")]
    result = on_stick(project, {str(n): sealed(tablet, [one]) for n, one in enumerate(lines)})
    assert (result.problems, result.changes_received) == ([], len(lines))
    still_works(FORM, "gillnet_drift")


def test_odd_values_in_the_offices_own_records_merge_harmlessly(project, central, tablet, still_works):
    office = project.device("desk", "office")
    id = add(central, FORM, FISH)
    study, governing, reviews = central.office.study_text, [], []
    for n, value in enumerate(ODD):
        tips = f"[[{value},{value},{value},{value},1]]"
        governing += [
            line("_study", "study", {"text": value}),
            line("_device", f"a{n}", {"name": value, "role": '"leader"', "revoked_after": tips}, author='"\\u0000"'),
            line("_device", f"b{n}", {"name": '"x"', "role": value, "revoked_after": value}),
            line("_season", f"{1900 + n}", {"closed_after": value}),
            line("_season", f"s{n}", {"closed_after": tips}),
            line("_decision", f"d{n}", {"accepted": value}),
        ]
        day = {"date": '"2024-06-04"', "crew": '"AB"'}
        inner = ",".join(f'"{key}":{value}' for key in ("changes", "comment", "digest", "by", "covers"))
        reviews += [
            line("_day", f"a{n}", dict.fromkeys(("date", "crew", "review"), value)),
            line("_day", f"b{n}", day | {"review": value}),
            line("_day", f"c{n}", day | {"review": f'{{"state":{value}}}'}),
            line("_day", f"d{n}", day | {"review": f'{{"state":"approved",{inner}}}'}),
            line(FORM, id, {f"_accepted:{n}": value}),
        ]
    result = on_stick(project, {"office": sealed(office, governing, "office"), "days": sealed(office, reviews)})
    assert (result.problems, result.held, central.office.study_text) == ([], 0, study)
    add(tablet, FORM, FISH)
    assert sync_server(tablet, project.serve()).undelivered == 0
    still_works(FORM)


def test_small_batches_that_unpack_large_are_not_all_held_in_memory(central, tablet, monkeypatch):
    monkeypatch.setattr("sync.transport.intake._TEXT_A_COMMIT", 100_000)
    intake = Intake(central, log.Route.SERVER, result := Outcome())
    intake.add(open_batch(sealed(tablet, [line(FORM, "r", {"comment": f'"{"a" * 100_000}"'})]), central.project))
    assert result.received == 1


@pytest.mark.parametrize(
    "odd", [{"serial": 2**53}, {"serial": "1"}, {"serial": 1.5}, {"runs": [["a"]]}, {"runs": {}}, {"device": 1}]
)
def test_a_signed_receipt_with_an_odd_value_is_refused(odd):
    signer = Signer.from_ticket(new_secret())
    content = signer.seal("receipt", 1, {"device": "0" * 32, "serial": 1, "runs": []} | odd)
    with pytest.raises(ValueError, match="garbled"):
        open_receipt(content, signer.credentials.device)
