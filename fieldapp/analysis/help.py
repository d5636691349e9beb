"""What a method takes, in words for `--help`, and an example of it."""

import textwrap
from collections.abc import Iterator, Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from fieldapp.analysis._fields import bare_type
from fieldapp.analysis.folders import joined_tables, own_columns, row_models
from fieldapp.analysis.gathering import find_gatherer
from fieldapp.analysis.reports.sections import setting_text
from fieldapp.estimators import Method
from forms.errors import Refusal
from sync.files import reason_of

_KINDS = {"str": "text", "int": "whole number", "float": "number", "bool": "true or false", "datetime": "date and time"}


def described(method: Method[Any, Any]) -> str:
    return "\n".join(_lines(method))


def write_example(method: Method[Any, Any], folder: Path) -> str:
    """Write a working input folder. Returns where its data come from."""
    example = files("resources") / "examples" / method.name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise Refusal(f"{folder} is not empty. Choose a new or empty folder for the example.")
        for file in example.iterdir():
            (folder / file.name).write_bytes(file.read_bytes())
    except OSError as error:
        raise Refusal(f"Cannot write the example in {folder}: {reason_of(error)}.") from None
    return (example / "SOURCE.txt").read_text(encoding="utf-8").strip()


def _lines(method: Method[Any, Any]) -> Iterator[str]:
    yield f"{method.name}: {method.summary}."
    for name, model in row_models(method).items():
        optional = "" if method.inputs.model_fields[name].is_required() else " (optional)"
        yield ""
        file = f"{name}.csv or {name}*.csv" if name in joined_tables(method) else f"{name}.csv"
        yield _wrapped(f"{file}{optional}. {model.__doc__ or ''}", "")
        if columns := own_columns(model):
            yield from (_wrapped(f"{column}: {about}" if about else column, "  ") for column, about in columns.items())
        else:
            for column, field in model.model_fields.items():
                yield _entry(column, field, "" if field.is_required() else "optional")
    own = method.settings.model_fields
    from_store = {
        name: field for name, field in find_gatherer(method.name).settings.model_fields.items() if name not in own
    }
    yield from _settings("Settings, for settings.toml or --set:", own)
    yield from _settings("Further settings with --store:", from_store)


def _settings(title: str, fields: Mapping[str, FieldInfo]) -> Iterator[str]:
    yield from ("", title) if fields else ()
    for name, field in fields.items():
        default = "optional" if field.default is None else f"default {setting_text(field.default)}"
        yield _entry(name, field, "required" if field.is_required() else default)


def _entry(name: str, field: FieldInfo, remark: str) -> str:
    kind = "; ".join(filter(None, [_kind(field.annotation), remark]))
    return _wrapped(f"{name} ({kind})" + (f": {field.description}" if field.description else ""), "  ")


def _kind(annotation: Any) -> str:
    kind = bare_type(annotation)
    if get_origin(kind) is Literal:
        return " | ".join(map(str, get_args(kind)))
    if get_origin(kind) is list:
        return f"list of {_kind(get_args(kind)[0])}"
    return _KINDS.get(kind.__name__, kind.__name__)


def _wrapped(text: str, indent: str) -> str:
    return textwrap.fill(
        " ".join(text.split()).replace("`", ""), 100, initial_indent=indent, subsequent_indent=f"{indent}    "
    )
