import pytest

from fieldapp.analysis.runs import estimate_from_store
from sync.store import editing
from tests.project import FISH, live


@pytest.mark.parametrize("way", ["server", "stick"])
def test_a_fish_typed_into_the_form_is_counted_in_the_central_estimate(project, sit_at, clock, way, monkeypatch):
    from fieldapp.desktop.devices import sticks

    for age, length in (("1.3", "800"), ("1.3", "820"), ("1.4", "990")):
        editing.add(project.central, "harvest_sample", {**FISH, "age": age, "length_mm": length})
    project.stick.mkdir()
    monkeypatch.setattr(sticks, "find_sticks", lambda: [sticks.Stick("CREW1", project.stick)])
    tech = sit_at(project.device("tablet", url=project.serve() if way == "server" else None)).start_day("harvest")

    tech.choose("location", "05")
    tech.choose("sex", "M")
    tech.keypad("1010")
    tech.press("More fields")
    tech.enter("age", "1.4")
    tech.save()
    tech.wait_until(lambda: "1 undelivered" in tech.window.bar.sync_button.text())
    tech.tap(tech.window.bar.sync_button)
    if way == "server":
        tech.press("Sync with the server")
        tech.wait_until(lambda: "All delivered" in tech.window.bar.sync_button.text())
    else:
        tech.wait_until(lambda: tech.page.stick_buttons)
        tech.press("Sync with the stick CREW1")
        tech.wait_until(lambda: "waiting for the office's receipt" in tech.page.news.text())
        project.sync(project.central)

    fish = next(fish for fish in live(project.central, "harvest_sample") if fish.entered_by == "Tech 1")
    assert (fish["date"], fish["time"], fish["location"], fish["length_mm"]) == ("2024-06-04", "08:30", "05", 1010)
    result = estimate_from_store(project.central, "age-composition").result
    assert result.figure("sample_size").estimate == 4
    assert result.figure("proportion", age="1.4").estimate == 0.5
    assert result.figure("mean_length", age="1.4").estimate == 1000
