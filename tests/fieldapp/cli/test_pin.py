import io
import sys

import click
import pytest

from sync.store import editing, pin
from tests.project import FISH


@pytest.fixture
def give(run, project, monkeypatch):
    """Runs a command on a leader's store whose PIN is 2468, with these lines on standard input."""
    lead = project.device("lead", "leader")
    editing.add(lead, "harvest_sample", FISH)
    pin.set_pin(lead, "2468")

    def give(lines, *arguments, terminal=False):
        monkeypatch.setattr(sys, "stdin", io.StringIO("".join(f"{line}\n" for line in lines)))
        if terminal:
            monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
            monkeypatch.setattr(click, "prompt", lambda *_, **__: sys.stdin.readline().strip())
        return run(arguments[0], lead.database.location, *arguments[1:])

    return give


APPROVE = ("day", "approve", "2024-06-04", "AB")


def test_approving_needs_the_pin_and_submitting_does_not(give):
    assert give([], "day", "submit", "2024-06-04", "AB").code == 0
    assert "needs its PIN" in give([], *APPROVE).err
    assert "not the PIN" in give(["1111"], *APPROVE).err
    assert "submitted" in give([], "days").out
    assert "is approved" in give(["2468"], *APPROVE).err


def test_five_wrong_pins_shut_out_the_right_one_for_a_while(give, monkeypatch):
    for _ in range(5):
        give(["1111"], *APPROVE)
    assert "Too many" in give(["2468"], *APPROVE).err
    monkeypatch.setattr(pin, "_PAUSE_SECONDS", 0)
    assert give(["2468"], *APPROVE).code == 0


def test_changing_or_removing_the_pin_needs_the_present_one(give):
    assert give(["1111"], "pin", "--remove").code != 0
    assert give(["2468", "1357"], "pin").code == 0
    assert give(["1357"], "pin", "--remove").code == 0
    assert give([], *APPROVE).code == 0


def test_a_new_pin_is_typed_twice_at_a_terminal(give):
    assert "differ" in give(["2468", "1357", "1358"], "pin", terminal=True).err
    assert give(["2468"], *APPROVE).code == 0
