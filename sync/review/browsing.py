"""Finding records by what they hold."""

import operator
import re
import shlex
from collections.abc import Callable, Iterator
from typing import Any

from forms.errors import Refusal
from forms.fields import Reading, as_text
from forms.form import Form
from forms.lookup import Stored
from forms.progress import Progress, no_progress
from forms.summaries import shown
from forms.wording import did_you_mean, listed, quoted
from sync.store import Store
from sync.store.records import Records

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_TERM = re.compile(r"(\w+)(<=|>=|!=|=|<|>)(.*)")


def matching(
    store: Store, form_name: str, year: int | None, terms: str, progress: Progress = no_progress
) -> Iterator[Stored]:
    """Live records that meet every term: `sex=F`, `length_mm>900`, `age=` for a blank, or a word found anywhere."""
    form = store.forms.named(form_name)
    lexer = shlex.shlex(terms, posix=True)
    lexer.whitespace_split, lexer.quotes, lexer.escape, lexer.commenters = True, '"', "", ""
    try:
        words = list(lexer)
    except ValueError:
        raise Refusal("The filter has a quotation mark with no partner.") from None
    if any(word in _COMPARISONS or word[:1] in ("=", "<", ">") for word in words):
        raise Refusal("In the filter, write a comparison with no spaces, such as length_mm>900.")
    tests = [_test(form, word) for word in words]
    records = Records(store)
    total = records.count(form.name)
    for done, record in enumerate(records.between(form.name, *(store.study.season.whole_year(year) if year else ()))):
        if done % 2000 == 0:
            progress("Searching", done, total)
        if all(test(record) for test in tests):
            yield record


def _test(form: Form, term: str) -> Callable[[Stored], bool]:
    if not (parts := _TERM.fullmatch(term)):
        word = term.casefold()

        def holds_word(record: Stored) -> bool:
            texts = (
                f"{as_text(v)} {shown(form.fields[n], v, form.study)}"
                for n, v in record.values.items()
                if n in form.fields
            )
            return record.id.startswith(word) or any(word in text.casefold() for text in texts)

        return holds_word

    name, sign, text = parts.groups()
    if name not in form.fields:
        hint = did_you_mean(name, form.fields) or f" Its fields are {listed(form.fields, 'and', len(form.fields))}."
        raise Refusal(f"{form.name} has no field {name}.{hint}")
    try:
        value = form.fields[name].read(text, Reading(form.study))
    except ValueError as reason:
        raise Refusal(f"In the filter, {quoted(text)} {reason}.") from None
    wanted = None if value is None else form.fields[name].plain(value)
    if sign in ("=", "!="):
        return lambda record: _COMPARISONS[sign](record[name], wanted)
    if wanted is None:
        raise Refusal(f"In the filter, {name}{sign} needs a value.")
    # A record from another version of the study can hold text where a number belongs.
    kinds = (str,) if isinstance(wanted, str) else (int, float)
    return lambda record: isinstance(record[name], kinds) and _COMPARISONS[sign](record[name], wanted)
