"""Records as a data map's lines."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping
from typing import Any

from forms.data_maps.layouts import DataMap, Derived, Span, Stored
from forms.fields import as_text
from forms.study import Study
from forms.wording import quoted


class LineWriter:
    """Makes lines, and gathers what is wrong with them. No line is of use unless `problems` ends up empty."""

    def __init__(self, data_map: DataMap, study: Study) -> None:
        self.data_map = data_map
        self.study = study
        self.problems: list[str] = []
        self.left_out: Counter[str] = Counter()
        """What the map has no place for, and in how many records."""

    def line(self, values: Mapping[str, Any], record: str, parent: str = "") -> str:
        """`values` are plain, and include the parent's. `record` and `parent` name the two in messages."""
        try:
            study = self.study.on(dt.date.fromisoformat(values.get("date") or ""))
        except (TypeError, ValueError):
            self.problems.append(f"{record}: it has no date.")
            return ""
        line = ""
        for entry in self.data_map.entries:
            try:
                texts = self._texts(entry, values, study)
            except ValueError as reason:
                is_parents = parent and entry.name in self.data_map.parent_key + self.data_map.parent_fields
                problem = f"{parent if is_parents else record}, {entry.name}: {reason}."
                if problem not in self.problems:
                    self.problems.append(problem)
                continue
            for text, (_, last) in zip(texts, entry.spans, strict=True):
                line += text.rjust(last - len(line)) + ","
        return line if self.data_map.final_comma else line[:-1]

    def _texts(self, entry: Stored | Derived, values: Mapping[str, Any], study: Study) -> list[str]:
        if isinstance(entry, Derived):
            return [entry.text(values, study)]
        own = [values.get(name) for name in entry.fields]
        if all(value is None for value in own):
            return [""] * len(entry.spans)
        first, last = entry.spans[0]
        try:
            texts = entry.spelling.write(own, last - first + 1, study)
            for text, span in zip(texts, entry.spans, strict=True):
                _check_fit(text, span)
            if part := entry.spelling.left_out(own[0]):
                self.left_out[f"{part} of {entry.name}"] += 1
        except (ValueError, TypeError, IndexError, AttributeError) as error:
            # A record from another version of the app is kept whatever kind of value it holds.
            reason = error if isinstance(error, ValueError) else "is not the kind of value that the map holds"
            raise ValueError(f"{quoted(' '.join(map(as_text, own)).strip())} {reason}") from None
        return texts


def _check_fit(text: str, span: Span) -> None:
    first, last = span
    if len(text) > last - first + 1:
        raise ValueError(f"does not fit in {f'column {first}' if first == last else f'columns {first}-{last}'}")
    if "," in text:
        raise ValueError("has a comma, which would end its cell")
    if not (text.isascii() and text.isprintable()):
        raise ValueError("has a character that is not plain ASCII")
