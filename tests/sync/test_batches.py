import zlib

import pytest

from sync import batches
from sync.batches import BadBatch, ForeignBatch, open_batch, seal
from sync.changes import derived_record_id, new_change
from sync.keys import Signer, new_secret
from sync.roles import Role

SIGNER = Signer.from_ticket(new_secret())
HEADER = {"project": "p", "chain": "2024", "sequence": 1, "previous": None}


def line(fields, form="harvest_sample"):
    return new_change(SIGNER.credentials.device, form, "r", fields, "Zoë").line


def sealed(*lines):
    return seal(SIGNER, "p", "2024", 1, None, lines)


def test_a_batch_gives_back_exactly_what_was_sealed():
    fields = {"comment": 'a\nb\u2028"é"', "tag_number": "007", "hours": 0.1, "kept": 0, "sex": None}
    batch = open_batch(sealed(line(fields)), "p")
    assert (batch.device, batch.chain, batch.sequence) == (SIGNER.credentials.device, "2024", 1)
    assert [(change.fields, change.author) for change in batch.changes] == [(fields, "Zoë")]


def test_any_changed_or_missing_byte_is_refused():
    content = sealed(line({"a": 1}))
    for place in range(len(content)):
        for damaged in (content[:place], content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]):
            with pytest.raises(BadBatch):
                open_batch(damaged, "p")


def test_another_projects_batch_is_refused():
    with pytest.raises(ForeignBatch):
        open_batch(sealed(line({"a": 1})), "q")


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (sealed("{}"), "cannot be read"),
        (sealed("[]"), "cannot be read"),
        (sealed(line({"a": 1}).replace('"a":1', '"a":NaN')), "cannot be read"),
        (sealed(line({"role": "office"}, "_device")), "office change among field records"),
        (seal(SIGNER, "p", "../up", 1, None, [line({})]), "where it belongs"),
        (seal(SIGNER, "p", "2024", 2, None, [line({})]), "where it belongs"),
        (SIGNER.seal("batch", 1, HEADER, b"plain"), "cannot be unpacked"),
        (SIGNER.seal("batch", 1, HEADER, zlib.compress(bytes(batches.LARGEST_TEXT + 1))), "unpacks to more"),
        (SIGNER.seal("receipt", 1, HEADER), "not a fieldapp batch"),
    ],
    ids=range(9),
)
def test_a_signed_but_malformed_batch_is_refused_with_the_reason(content, reason):
    with pytest.raises(BadBatch, match=reason):
        open_batch(content, "p")


def test_a_batch_of_a_newer_format_can_be_carried_but_not_read():
    batch = open_batch(SIGNER.seal("batch", 2, HEADER, b"unknown"), "p")
    assert (batch.changes, batch.needs) == ([], None)


@pytest.mark.parametrize(
    ("text", "role"),
    [
        (line({"comment": "_accepted:"}), Role.TECHNICIAN),
        (line({"review": {"state": "submitted"}}, "_day"), Role.TECHNICIAN),
        (line({"review": {"state": "approved"}}, "_day"), Role.LEADER),
        (line({"_accepted:x": "1"}), Role.LEADER),
        (line({"_accepted:x": "1"}).replace("_accepted", "\\u005faccepted"), Role.LEADER),
    ],
    ids=range(5),
)
def test_a_batch_needs_the_role_of_its_most_guarded_change(text, role):
    assert open_batch(sealed(line({"a": 1}), text), "p").needs is role


def test_derived_ids_never_change_between_versions():
    assert derived_record_id(None, "genetic_vial", "KKENH24", 1) == "00001caf-1e05-8e6d-a318-586ee9eaca68"
