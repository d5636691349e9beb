"""Every command in the manual's examples runs, page by page and in order, in a folder that has the files it names."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from fieldapp.cli import cli, start
from sync.store import Store
from tests.forms.test_receivers import ATS, LOTEK
from tests.test_manual import PAGES, ROOT

MAPS = ROOT / "tests" / "data-maps"
FILES = {
    "SOL-0717.txt": ATS,
    "flight.TXT": LOTEK,
    "weir.csv": "year,date,species,sex,length,fw_age,sw_age,sampler\n2024,4-Jul,Chinook,hen,33.5,1,3,AB\n",
    "scales-2024.csv": "date,crew,scale_card,fish_number,age\n2024-06-04,AB,1,1,1.3\n",
}
COPIES = {
    "nets2013.dta": MAPS / "gillnet_catch.dta",
    "HARVEST.TXT": MAPS / "harvest_sample.dta",
    "detections.csv": MAPS / "station_detection.csv",
}


def commands_in(page):
    blocks = re.findall(r"^```\w*\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    return [line for block in blocks for line in re.findall(r"^fieldapp (\S.*)", block, re.MULTILINE)]


def run(*arguments):
    result = CliRunner().invoke(cli, arguments)
    assert result.exit_code == 0, (arguments, result.output, result.exception)
    return result.stdout


def serve(arguments):
    """On loopback and a free port, until it says that it is serving."""
    local = [argument.replace("0.0.0.0", "127.0.0.1") for argument in arguments]
    if sys.platform != "linux":
        local = [argument for argument in local if argument != "--share-port"]
    command = [sys.executable, "-m", "fieldapp", *local, "--tls", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert server.stderr.readline().startswith("Serving at https://127.0.0.1")
        finally:
            server.terminate()


def furnish(page, lines):
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")
    for name, source in COPIES.items():
        shutil.copy(source, name)
    if mapping := re.search(r"```toml\n(format = 1\nform = .*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
        Path("weir.toml").write_text(mapping[1], encoding="utf-8")
    if not any(line.startswith("init central.sqlite") for line in lines):
        run("init", "central.sqlite", "--study", "kenai-chinook")
        for year in (2024, 2025):
            Path("fish.csv").write_text(f"date,crew,location,species,sex,length_mm\n{year}-06-04,AB,03,410,F,850\n")
            run("import", "central.sqlite", "harvest_sample", "fish.csv")


@pytest.mark.parametrize("page", [page for page in PAGES if commands_in(page)], ids=lambda page: page.name)
def test_the_commands_of_a_page_run(page, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    # The window itself has tests of its own. Here it only has to be given a store that opens.
    monkeypatch.setattr(start.open_app, "callback", lambda location, **_: Store.open(location).close())
    furnish(page, lines := commands_in(page))
    text, printed = "\n".join(lines), ""
    if address := re.search(r"postgresql://\S+", text):
        text = text.replace(address[0], request.getfixturevalue("postgres").new_place())
    for line in text.splitlines():
        arguments = shlex.split(line.partition(" > ")[0], comments=True)
        if "--undo" in arguments:
            arguments[arguments.index("--undo") + 1] = printed.splitlines()[-1].partition(",")[0]
        if arguments[0] == "serve":
            serve(arguments)
        else:
            printed = run(*arguments)
        if "--out" in arguments:
            assert Path(arguments[arguments.index("--out") + 1]).stat().st_size


@pytest.mark.parametrize("name", cli.list_commands(click.Context(cli)))
def test_every_command_describes_itself(name):
    assert run(name, "--help").startswith("Usage:")
