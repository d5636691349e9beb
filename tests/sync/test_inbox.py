import shutil

import pytest

from forms.errors import Refusal
from forms.progress import Cancelled
from sync.review import inbox
from sync.store import editing, governing
from sync.transport.bundle import write_bundle
from sync.transport.folder import sync_folder
from tests.project import FISH, Project, flagged, live

FORM = "harvest_sample"


def everything(store):
    tables = ("_batches", "_changes", "_settings", FORM)
    return [store.database.query(f'SELECT * FROM "{table}"') for table in tables]


@pytest.fixture
def stick(project, tablet):
    """Two batches of one fish each."""
    for length in ("800", "900"):
        editing.add(tablet, FORM, FISH | {"length_mm": length})
        sync_folder(tablet, project.stick)
    return project.stick


def test_the_preview_changes_nothing_and_is_what_the_merge_then_does(project, central, tablet, stick):
    project.sync(tablet, central)
    first, second = live(central, FORM)
    editing.edit(central, FORM, first.id, {"length_mm": "810"}, "Misread")
    editing.edit(tablet, FORM, first.id, {"length_mm": "820"}, "Misread")
    editing.void(tablet, FORM, second.id, "Twice")
    editing.add(tablet, FORM, FISH)
    sync_folder(tablet, stick)
    before = everything(central), sorted(stick.rglob("*"))
    preview = inbox.preview(central, [stick])
    assert (everything(central), sorted(stick.rglob("*"))) == before
    assert preview.effects == {FORM: {"added": 1, "changed": 1, "voided": 1}}
    outcome = inbox.merge_all(central, [stick], previewed=[entry.batch for entry in preview.batches])
    assert (outcome.received, outcome.problems, outcome.answered) == (len(preview.batches), [], [stick])
    assert [(flag.kind, flag.field) for flag in preview.flags] == flagged(central) == [("conflict", "length_mm")]
    assert sync_folder(tablet, stick).undelivered == 0


def test_the_preview_shows_records_that_another_offices_revocation_would_withdraw(project, central, tablet, stick):
    office = project.device("second office", "office")
    governing.revoke(office, "tablet")
    write_bundle(office, bundle := project.folder / "office.bundle")
    inbox.merge_all(central, [stick])
    assert inbox.preview(central, [bundle]).effects == {FORM: {"voided": 2}}


@pytest.mark.parametrize("change", ["grown", "pulled out"])
def test_a_stick_that_changed_since_the_preview_is_not_merged(central, tablet, stick, change):
    previewed = [entry.batch for entry in inbox.preview(central, [stick]).batches]
    editing.add(tablet, FORM, FISH)
    sync_folder(tablet, stick) if change == "grown" else shutil.rmtree(stick)
    with pytest.raises(Refusal, match="Look again"):
        inbox.merge_all(central, [stick], previewed=previewed)
    assert live(central, FORM) == []


@pytest.mark.parametrize("stage", ["Reading", "Saving"])
def test_a_stopped_merge_leaves_nothing(central, stick, stage):
    def stop(now, done, total):
        if now == stage and done >= total - 1:
            raise Cancelled("Stopped.")

    before = everything(central)
    with pytest.raises(Cancelled, match="Nothing was merged"):
        inbox.merge_all(central, [stick], stop)
    assert everything(central) == before


def test_damaged_foreign_and_newer_files_are_named_and_the_rest_merge(project, central, stick):
    (elsewhere := project.folder / "other").mkdir()
    with Project(elsewhere) as other:
        write_bundle(other.central, stick / "foreign.bundle")
    (stick / "torn.batch").write_bytes(b"fieldapp")
    (stick / "NEWER.BUNDLE").write_bytes(b"fieldapp-bundle 99 1\n")
    for problems in (inbox.preview(central, [stick]).problems, inbox.merge_all(central, [stick]).problems):
        assert len(problems) == 3
        assert all(words in " ".join(problems) for words in ("another project", "torn.batch", "newer fieldapp"))
    assert len(live(central, FORM)) == 2


def test_a_damaged_piece_does_not_hide_the_rest_of_a_bundle(project, central, tablet, stick):
    write_bundle(tablet, bundle := project.folder / "week.bundle")
    content = bytearray(bundle.read_bytes())
    content[100] ^= 1
    bundle.write_bytes(content)
    assert len(inbox.merge_all(central, [bundle]).problems) == 1
    assert len(live(central, FORM)) == 1


def test_a_folder_of_emailed_bundles_gets_no_copy_of_the_project(project, central, tablet, stick):
    (downloads := project.folder / "downloads").mkdir()
    write_bundle(tablet, downloads / "week.bundle")
    assert inbox.merge_all(central, [downloads]).received == 2
    assert [path.name for path in downloads.iterdir()] == ["week.bundle"]


def test_receipts_go_into_the_projects_own_folder_on_a_stick(project, central, stick):
    (root := project.folder / "root").mkdir()
    own = stick.rename(root / f"fieldapp-{central.project[:8]}")
    assert inbox.merge_all(central, [root]).answered == [own] == list(root.iterdir())


def test_receipts_that_could_not_be_written_are_not_claimed(central, stick):
    shutil.rmtree(stick / "receipts", ignore_errors=True)
    (stick / "receipts").write_text("in the way")
    outcome = inbox.merge_all(central, [stick])
    assert (outcome.received, outcome.answered, len(outcome.problems)) == (2, [], 1)
