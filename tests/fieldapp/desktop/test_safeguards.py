import shutil
from pathlib import Path
from types import SimpleNamespace

from PySide6.QtWidgets import QFileDialog

from fieldapp.desktop.safeguards import back_up_into, working_copy
from fieldapp.support_log import data_folder
from sync.store import editing
from tests.project import FISH, live


def backups(folder):
    return sorted(folder.glob("fieldapp-backups-*/*.sqlite"))


def test_a_backup_is_made_by_itself_but_only_when_something_has_changed(tech, project):
    editing.add(tech.store, "harvest_sample", FISH)
    tech.window.safeguards.start()
    tech.settle()
    tech.window.safeguards.back_up_if_changed()
    tech.settle()
    (backup,) = backups(data_folder() / "backups")
    assert [fish["length_mm"] for fish in live(project.open(backup), "harvest_sample")] == [850]


def test_a_second_drive_gets_backups_and_is_missed_until_it_is_back(tech, tmp_path, monkeypatch):
    (drive := tmp_path / "card").mkdir()
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(drive))
    tech.press("Settings")
    tech.tap(tech.scroll_to(tech.page.second_button))
    tech.settle()
    assert len(backups(drive)) == 1

    drive.rename(tmp_path / "pocket")
    tech.tap(tech.scroll_to(tech.page.back_up_button))
    tech.settle()
    assert "Is the drive plugged in?" in tech.window.notices.text()
    assert len(backups(data_folder() / "backups")) == 2

    (tmp_path / "pocket").rename(drive)
    tech.window.safeguards.back_up_if_changed()
    tech.settle()
    assert (len(backups(drive)), tech.window.notices.isVisible()) == (2, False)


def test_thinning_keeps_the_latest_and_the_last_of_each_day_and_clears_unfinished_files(tablet, clock, tmp_path):
    for _ in range(3):
        for _ in range(4):
            folder = back_up_into(tablet, tmp_path).parent
        (folder / ".cut-short.sqlite.0.partial").touch()
        clock.advance(days=1)
    back_up_into(tablet, tmp_path)
    assert [int(path.name[:6]) for path in sorted(folder.iterdir())] == [4, 8, 9, 10, 11, 12, 13]


def test_work_in_a_restored_backup_is_never_thinned_away_nor_are_the_later_backups(project, tablet, clock, tmp_path):
    earlier, later = (back_up_into(tablet, tmp_path) for _ in range(2))
    restored = project.open(working_copy(str(earlier)))
    editing.add(restored, "harvest_sample", FISH)
    for _ in range(7):
        back_up_into(restored, tmp_path)
    assert later.exists()
    assert Path(restored.database.location).parent == data_folder().resolve()
    assert len(live(project.open(working_copy(str(earlier))), "harvest_sample")) == 1


def test_a_low_disk_is_announced_and_a_full_one_gets_the_reserve_back(tech, project, monkeypatch):
    def with_free(megabytes):
        monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=megabytes * 10**6))
        tech.window.safeguards.watch_disk()
        tech.settle()
        return "nearly full" in tech.window.notices.text(), (project.folder / ".fieldapp-reserve").exists()

    assert [with_free(n) for n in (9000, 300, 5, 9000)] == [(False, True), (True, True), (True, False), (False, True)]
