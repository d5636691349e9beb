import pytest

from forms.errors import Refusal
from sync import enrolment
from sync.store import governing, log
from sync.store.backup import back_up
from sync.store.checking import check
from sync.store.delivery import undelivered
from sync.store.editing import add, edit
from sync.transport.bundle import merge_bundle, write_bundle
from tests.project import FISH, live

FORM = "harvest_sample"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "mail.bundle"


@pytest.fixture
def mail(file):
    def mail(sender, receiver):
        assert write_bundle(sender, file).problems == []
        outcome = merge_bundle(receiver, file)
        assert outcome.problems == []
        return outcome

    return mail


def test_a_bundle_takes_records_in_and_the_reply_brings_the_receipt_and_corrections(central, tablet, mail, file):
    id = add(tablet, FORM, FISH)
    assert (mail(tablet, central).received, undelivered(tablet)) == (1, 1)
    edit(central, FORM, id, {"length_mm": 860}, "Misread")
    assert mail(central, tablet).undelivered == 0
    assert (live(tablet, FORM), check(tablet)) == (live(central, FORM), [])
    assert write_bundle(tablet, file).sent == 0


def test_a_bundle_opened_again_or_late_changes_nothing(central, tablet, mail, file):
    add(tablet, FORM, FISH)
    mail(tablet, central)
    assert merge_bundle(central, file).received == 0
    mail(central, tablet)
    first_reply = file.read_bytes()
    add(tablet, FORM, FISH)
    mail(tablet, central)
    mail(central, tablet)
    file.write_bytes(first_reply)
    outcome = merge_bundle(tablet, file)
    assert (outcome.received, outcome.undelivered, len(live(central, FORM))) == (0, 0, 2)


@pytest.mark.parametrize(
    ("spoil", "words", "merged"),
    [
        (lambda whole: whole[:-9], "cut short", 1),
        (lambda whole: whole[:-9] + bytes(9), "is damaged", 1),
        (lambda whole: whole.replace(b" 1 2\n", b" 1 1\n", 1), "goes on after its last piece", 1),
        (lambda whole: whole + whole, "goes on after its last piece", 2),
    ],
    ids=["cut", "altered", "miscounted", "joined"],
)
def test_a_spoiled_bundle_says_so_and_its_sound_pieces_merge(central, tablet, file, spoil, words, merged):
    for _ in range(2):
        add(tablet, FORM, FISH)
        write_bundle(tablet, file)
    file.write_bytes(spoil(file.read_bytes()))
    (problem,) = merge_bundle(central, file).problems
    assert (words in problem, len(live(central, FORM))) == (True, merged)


def test_a_foreign_newer_missing_or_other_file_is_refused_and_is_no_sync(central, file, tmp_path):
    before = log.headings(central)
    with pytest.raises(Refusal, match="cannot be read"):
        merge_bundle(central, file)
    with enrolment.create_central(tmp_path / "other.sqlite", "kenai-chinook") as other:
        write_bundle(other, file)
    for content, words in (
        (file.read_bytes(), "another project"),
        (b"fieldapp-bundle 2 1\n", "upgrade"),
        (b"Dear office,", "not a fieldapp bundle"),
        (b"", "not a fieldapp bundle"),
    ):
        file.write_bytes(content)
        with pytest.raises(Refusal, match=words):
            merge_bundle(central, file)
    assert (log.headings(central), central.setting("last_sync")) == (before, None)


def test_a_bundle_never_overwrites_another_kind_of_file(tablet, file):
    file.write_bytes(b"A report")
    with pytest.raises(Refusal, match="not a bundle"):
        write_bundle(tablet, file)
    assert file.read_bytes() == b"A report"


def test_a_late_batch_for_a_closed_season_still_goes_by_bundle(central, tablet, mail):
    add(tablet, FORM, FISH)
    governing.close_season(central, 2024)
    mail(central, tablet)
    assert mail(tablet, central).held == 1


def test_a_restored_central_store_withdraws_its_receipt_by_bundle_and_is_refilled(project, central, tablet, mail):
    back_up(central, project.folder / "old.sqlite")
    add(tablet, FORM, FISH)
    mail(tablet, central)
    mail(central, tablet)
    restored = project.open(project.folder / "old.sqlite")
    mail(tablet, restored)
    assert mail(restored, tablet).undelivered == 1
    mail(tablet, restored)
    assert (mail(restored, tablet).undelivered, live(restored, FORM)) == (0, live(tablet, FORM))
