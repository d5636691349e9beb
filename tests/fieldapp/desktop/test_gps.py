import os
import sys
from dataclasses import replace
from functools import reduce
from operator import xor

import pytest

from fieldapp.desktop.devices import gps
from tests.project import live

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals.")


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n"


def fix_at(second, latitude="6030.0000,N", quality=1):
    return sentence(f"GPGGA,16{second // 60:02}{second % 60:02},{latitude},15115.0000,W,{quality},08,0.9,5,M,9,M,,")


class Receiver:
    def __init__(self, port):
        self.port, self._ends = port, ()

    def plug_in(self):
        self._ends = os.openpty()
        self.port.symlink_to(os.ttyname(self._ends[1]))

    def unplug(self):
        self.port.unlink(missing_ok=True)
        for end in self._ends:
            os.close(end)
        self._ends = ()

    def say(self, text):
        os.write(self._ends[0], text.encode("latin-1"))


@pytest.fixture
def receiver(tech, tmp_path, monkeypatch):
    monkeypatch.setattr(gps, "_RETRY_SECONDS", 0.05)
    receiver = Receiver(tmp_path / "gps")
    receiver.plug_in()
    tech.session.prefer("gps_port", str(receiver.port))
    tech.start_day("harvest").wait_until(lambda: tech.window.gps.connected)
    yield receiver
    receiver.unplug()


def save_a_fish(tech):
    tech.choose("location", "03")
    tech.fish()
    (fish,) = live(tech.store, "harvest_sample")
    return fish["latitude"], fish["longitude"]


def test_a_fresh_fix_shows_its_age_and_is_stamped_on_the_record(tech, receiver):
    receiver.say(fix_at(1))
    tech.wait_until(lambda: tech.window.bar.extra.text().endswith(" s old"))
    assert save_a_fish(tech) == (60.5, -151.25)


def test_a_stale_fix_is_shown_as_stale_and_never_stamped(tech, receiver):
    receiver.say(fix_at(1))
    device = tech.window.gps
    tech.wait_until(device.position)
    device.fix = replace(device.fix, heard_wall=device.fix.heard_wall - 600)
    assert device.status() == "GPS stale, 10 min"
    assert save_a_fish(tech) == (None, None)


def test_void_garbled_and_repeated_sentences_are_never_fixes(tech, receiver, monkeypatch):
    fixes, make_fix = [], gps.Fix
    monkeypatch.setattr(gps, "Fix", lambda *parts: fixes.append(parts[0]) or make_fix(*parts))
    bad = [
        fix_at(3, quality=0),
        sentence("GPRMC,160004,V,6030.0000,N,15115.0000,W,0,0,040624,,"),
        fix_at(5).replace("6030", "6130"),
        fix_at(6)[:-5] + "\r\n",
        fix_at(7, "6030.0000,"),
        fix_at(8, "9930.0000,N"),
        "\xff\xfe$GP,,*\r\n",
    ]
    receiver.say("".join([(fix_at(1) + fix_at(2)) * 3, *bad, fix_at(9, "6100.0000,N")]))
    tech.wait_until(lambda: 61 in fixes)
    assert fixes == [60.5, 60.5, 61]


def test_typing_goes_on_while_the_gps_is_unplugged_and_it_is_heard_again_once_replugged(tech, receiver):
    receiver.unplug()
    tech.wait_until(lambda: tech.window.gps.status() == "GPS unplugged")
    assert save_a_fish(tech) == (None, None)
    receiver.plug_in()
    tech.wait_until(lambda: tech.window.gps.connected)
    receiver.say(fix_at(1))
    tech.wait_until(lambda: tech.session.position() == (60.5, -151.25))
