import sys
from typing import NamedTuple

import pytest

from fieldapp.cli import main


class Run(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Run the command in this process, in a temporary folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["fieldapp", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        result = Run(ending.value.code, *capsys.readouterr())
        assert "fault of its own" not in result.err
        return result

    return run
