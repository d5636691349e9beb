"""A method's settings, from a TOML file and from `KEY=VALUE` text."""

import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fieldapp.analysis._fields import complaint, parser_for
from fieldapp.estimators.method import Method, SettingsT
from forms.errors import Refusal
from forms.text_files import read_text
from forms.wording import did_you_mean, listed, quoted


def parse_overrides(assignments: Iterable[str]) -> dict[str, str]:
    """Split each `KEY=VALUE`. The last value for a key wins."""
    overrides = {}
    for assignment in assignments:
        key, equals, value = (part.strip() for part in assignment.partition("="))
        if not key or not equals:
            raise Refusal(f"{quoted(assignment)} is not a setting. Write it as KEY=VALUE, such as as_published=true.")
        in_quotes = len(value) > 1 and value[0] == value[-1] and value[0] in "\"'" and value[0] not in value[1:-1]
        overrides[key] = value[1:-1] if in_quotes else value
    return overrides


def read_settings_file(path: Path) -> tuple[dict[str, Any], list[str]]:
    """The file's values, unchecked, and notes on how it was read."""
    text, notes = read_text(path)
    try:
        return tomllib.loads(text), notes
    except (ValueError, RecursionError) as error:
        raise Refusal(
            f'{path.name} is not valid TOML: {error}. Lines look like name = "text", name = 0.5 or name = true.'
        ) from None


def settings_for(method: Method[Any, SettingsT], values: Mapping[str, object]) -> SettingsT:
    """Check values, typed or as text, against a method's settings. Blank text asks for the default."""
    fields = method.settings.model_fields
    typed, problems = {}, {}
    for key, value in values.items():
        if key not in fields:
            known = f"Its settings are {listed(fields, 'and', most=len(fields))}." if fields else "It has none."
            problems[key] = f"{method.name} has no setting {quoted(key)}.{did_you_mean(key, fields)} {known}"
        elif not isinstance(value, str):
            typed[key] = value
        elif value.strip():
            try:
                typed[key] = parser_for(fields[key].annotation)(value.strip())
            except ValueError as error:
                problems[key] = f"Setting {key}: {quoted(value)} {error}."
    try:
        settings = method.settings.model_validate(typed)
    except ValidationError as invalid:
        for detail in invalid.errors():
            key = str(detail["loc"][0]) if detail["loc"] else ""
            if detail["type"] == "missing":
                problems.setdefault(key, f"{method.name} needs the setting {key}.")
            else:
                subject = f"Setting {key}: {quoted(detail['input'])}" if key else "The settings"
                problems.setdefault(key, f"{subject} {complaint(detail)}.")
    if problems:
        raise Refusal("\n".join(problems.values()))
    return settings
