"""Read typed text into the fields that a method declares, and put pydantic's complaints into plain words."""

import datetime as dt
import re
from collections.abc import Callable
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic_core import ErrorDetails

from forms.tables import column_key
from forms.values import DateOrder, parse_date, parse_number, parse_time, parse_whole, parse_yes_no
from forms.wording import listed

_PARSERS: dict[object, Callable[[str], object]] = {
    str: str,
    int: parse_whole,
    float: parse_number,
    bool: parse_yes_no,
    dt.time: parse_time,
}
_MOMENT = re.compile(r"(.+?)[T ]\s*(\d{1,2}:\d\d(?::\d\d)?)([.,]\d+)?\s*([ap]\.?m\.?)?", re.IGNORECASE)
_SPELT_OUT = {"female": "f", "male": "m", "unknown": "u"}
_COMPLAINTS = {
    "greater_than": "must be more than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be less than {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "value_error": "{error}",
    "literal_error": "must be {expected}",
    "bool_type": "must be true or false",
    "int_type": "must be a whole number",
    "float_type": "must be a number",
    "finite_number": "must be a finite number",
    "string_type": "must be text, in quotes",
    "string_too_short": "must not be blank",
    "list_type": "must be a list, in square brackets",
}


def bare_type(annotation: Any) -> Any:
    """The type without its `Annotated` limits or its `| None`."""
    if get_origin(annotation) in (Annotated, Union, UnionType):
        return bare_type(next(part for part in get_args(annotation) if part is not NoneType))
    return annotation


def allows_none(annotation: Any) -> bool:
    return NoneType in get_args(annotation)


def parser_for(annotation: Any, order: DateOrder | None = None) -> Callable[[str], object]:
    """A function from trimmed text to a value of this type. It raises `ValueError` as `forms.values` does."""
    kind = bare_type(annotation)
    if kind is dt.date:
        return lambda text: parse_date(text, order)
    if kind is dt.datetime:
        return lambda text: _moment(text, order)
    if get_origin(kind) is Literal:
        return lambda text: _choice(text, get_args(kind))
    if get_origin(kind) is list:
        parse = parser_for(get_args(kind)[0], order)
        return lambda text: [parse(item) for part in text.strip("[]").split(",") if (item := part.strip(" \"'"))]
    return _PARSERS[kind]


def complaint(error: ErrorDetails) -> str:
    """Words that can follow the value in a message."""
    context = error.get("ctx", {})
    if error["type"] == "greater_than_equal" and context["ge"] == 0:
        return "must not be negative"
    if error["type"] in _COMPLAINTS:
        return _COMPLAINTS[error["type"]].format(**context)
    return f"is not valid ({error['msg'].lower()})"


def date_part(text: str) -> str:
    """The date of a cell that may have a time too."""
    return match[1] if (match := _MOMENT.fullmatch(text)) else text


def _moment(text: str, order: DateOrder | None) -> dt.datetime:
    """A date alone is midnight, since that is how a spreadsheet saves one."""
    if not (match := _MOMENT.fullmatch(text)):
        if re.search(r":\d\d\S*\s*(Z|[+-]\d\d:?(\d\d)?)$", text):
            raise ValueError("has a time zone: write the river's own clock time, such as 2024-06-30 15:30")
        return dt.datetime.combine(parse_date(text, order), dt.time())
    time = parse_time(f"{match[2]} {match[4] or ''}".strip())
    microseconds = int((match[3] or ".")[1:7].ljust(6, "0"))
    return dt.datetime.combine(parse_date(match[1], order), time.replace(microsecond=microseconds))


def _choice(text: str, choices: tuple[str, ...]) -> str:
    key = column_key(text)
    for choice in choices:
        if column_key(choice) in (key, _SPELT_OUT.get(key)):
            return choice
    raise ValueError(f"is not {listed(choices)}")
