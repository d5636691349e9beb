import wave

from fieldapp.desktop.devices.sounds import Sound, wave_file
from fieldapp.desktop.pages import settings


def choose(tech, preference, value):
    tech.tap(tech.scroll_to(tech.page.choices[preference].buttons[repr(value)]))


def test_settings_take_effect_at_once_and_outlast_the_app(tech, sit_at):
    sunlight = tech.window.styleSheet()
    tech.press("Settings")
    choose(tech, "theme", "night")
    night = tech.window.styleSheet()
    tech.window.close()
    assert sit_at(tech.store).window.styleSheet() == night != sunlight


def test_a_save_is_heard_unless_sounds_are_off(tech):
    tech.start_day("harvest").choose("location", "03")
    tech.fish()
    assert tech.session.speaker.last is Sound.SAVED
    tech.window.show_page("settings")
    choose(tech, "muted", True)
    tech.session.speaker.last = None
    tech.go("harvest_sample")
    tech.fish("M", "900")
    assert (tech.session.records.count("harvest_sample"), tech.session.speaker.last) == (2, None)


def test_each_event_has_a_playable_sound_of_its_own(tmp_path):
    heard = set()
    for sound in Sound:
        with wave.open(str(wave_file(sound, tmp_path))) as file:
            heard.add(file.readframes(file.getnframes()))
    assert len(heard - {b""}) == len(Sound)


def test_a_gps_plugged_in_later_is_listed_on_the_next_visit(tech, monkeypatch):
    tech.press("Settings")
    tech.press("Start page and settings")
    monkeypatch.setattr(settings, "serial_ports", lambda: ["COM7"])
    tech.press("Settings")
    assert repr("COM7") in tech.page.choices["gps_port"].buttons
