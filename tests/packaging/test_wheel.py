"""The wheel is whole. packaging/check_installs.py goes on to install and use it."""

import email
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[2]
PACKAGES = ("fieldapp", "forms", "sync", "resources")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    (path,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path_factory.mktemp("wheel")), versions=["standard"])
    with zipfile.ZipFile(path) as wheel:
        yield wheel


def about(wheel, name):
    return wheel.read(next(path for path in wheel.namelist() if path.endswith(f".dist-info/{name}")))


def test_the_wheel_holds_every_module_and_resource_and_nothing_else(wheel):
    files = (path for package in PACKAGES for path in (ROOT / package).rglob("*") if path.is_file())
    expected = {path.relative_to(ROOT).as_posix() for path in files if "__pycache__" not in path.parts}
    assert "resources/studies/kenai-chinook.toml" in expected
    assert {path for path in wheel.namelist() if ".dist-info/" not in path} == expected


def test_the_wheel_carries_the_licence(wheel):
    assert email.message_from_bytes(about(wheel, "METADATA"))["License-Expression"] == "MIT"
    assert about(wheel, "licenses/LICENSE") == (ROOT / "LICENSE").read_bytes()


@pytest.mark.parametrize(("package", "extra"), [("psycopg", "postgres"), ("jax", "bayes"), ("blackjax", "bayes")])
def test_heavy_packages_come_only_with_an_extra(wheel, package, extra):
    required = email.message_from_bytes(about(wheel, "METADATA")).get_all("Requires-Dist")
    conditions = {line.partition("; ")[2] for line in required if line.startswith(package)}
    assert conditions == {f"extra == '{extra}'", "extra == 'dev'"}
