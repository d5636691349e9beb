"""Reading a study file, with each mistake reported by its key."""

import codecs
import tomllib
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from forms.errors import Refusal
from forms.study.model import Study
from forms.text_files import read_bytes
from forms.wording import listed

STUDY_FORMAT = 1
_LARGEST_FILE = 2_000_000
_PLAIN_WORDS = {
    "missing": "is missing",
    "extra_forbidden": "is not a key of a study file",
    "string_type": 'must be text in quotes, such as "410"',
    "string_too_short": "must not be blank",
    "tuple_type": "must be a list in square brackets",
    "model_type": "must be a table of keys",
    "dict_type": "must be a table of keys",
}


def built_in_studies() -> list[str]:
    folder = files("resources") / "studies"
    return sorted(entry.name.removesuffix(".toml") for entry in folder.iterdir() if entry.name.endswith(".toml"))


def template_text() -> str:
    """A valid study that explains its own keys, for any river."""
    return (files("resources") / "study-template.toml").read_text(encoding="utf-8")


def read_study_text(name_or_file: str | Path) -> str:
    """The text of a built-in study or of a study file."""
    if str(name_or_file) in built_in_studies():
        return (files("resources") / "studies" / f"{name_or_file}.toml").read_text(encoding="utf-8")
    path = Path(name_or_file)
    if not path.is_file():
        raise Refusal(f"There is no study file {path}. The built-in studies are: {listed(built_in_studies(), 'and')}.")
    if path.stat().st_size > _LARGEST_FILE:
        raise Refusal(f"{path} is too large to be a study file.")
    content = read_bytes(path)
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise Refusal(f"{path}, line {line}, is not UTF-8 text. Save the file as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


@lru_cache(maxsize=16)
def parse_study(text: str, source: str = "The study", *, published: bool = False) -> Study:
    """Read a study. A `published` one may come from a newer app, so keys unknown to this one are passed over."""
    try:
        keys = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise Refusal(f"{source} is not valid TOML: {error}.") from None
    if isinstance(keys.get("format"), int) and keys["format"] > STUDY_FORMAT and not published:
        raise Refusal(f"{source} has format {keys['format']}, which needs a newer fieldapp. Upgrade to read it.")

    years = keys.pop("years", {})
    if not isinstance(years, dict) or not all(year.isdecimal() and isinstance(years[year], dict) for year in years):
        raise Refusal(f"{source} has a mistake: each table under years must be named by a year, such as [years.2024].")
    keys = _overlaid(_standard_keys(), keys, depth=2)
    study = _validated(keys, source, published, prefix="")
    by_year = {
        int(year): _validated(_overlaid(keys, own), source, published, prefix=f"years.{year}.")
        for year, own in years.items()
    }
    return study.model_copy(update={"years": by_year})


@cache
def _standard_keys() -> dict[str, Any]:
    return tomllib.loads((files("resources") / "standard-codes.toml").read_text(encoding="utf-8"))


def _overlaid(base: dict[str, Any], over: dict[str, Any], depth: int = 9) -> dict[str, Any]:
    """`base` with the keys of `over`. Tables merge down to `depth`, except that a code list is replaced whole."""
    merged = dict(base)
    for key, value in over.items():
        if depth > 1 and isinstance(value, dict) and isinstance(base.get(key), dict):
            value = _overlaid(base[key], value, 1 if key in ("codes", "strata") else depth - 1)  # noqa: PLW2901
        merged[key] = value
    return merged


def _validated(keys: dict[str, Any], source: str, published: bool, prefix: str) -> Study:
    try:
        return Study.model_validate(keys, extra="ignore" if published else "forbid")
    except ValidationError as error:
        mistakes = dict.fromkeys(_described(detail, prefix) for detail in error.errors())
        raise Refusal(f"{source} has mistakes:\n" + "\n".join(f"  {mistake}" for mistake in mistakes)) from None


def _described(detail: ErrorDetails, prefix: str) -> str:
    parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in detail["loc"] if "[" not in str(part)]
    key = (prefix + "".join(parts).lstrip(".")).rstrip(".") or "the file"
    message = detail["msg"].removeprefix("Value error, ").replace("Input should", "must")
    return f"{key} {_PLAIN_WORDS.get(detail['type'], message)}"
