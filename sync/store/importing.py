"""Loading a table of records: all of its rows, or none."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from forms.errors import Refusal
from forms.fields import Date, Number, Text, as_text
from forms.form import Form
from forms.lookup import Stored
from forms.mappings import MappedRow
from forms.problems import Problem, Severity, error
from forms.progress import Progress, no_progress
from forms.spellings import plainly, rival_spellings
from forms.tables import Row, Table
from forms.values import DateOrder, date_order_of
from forms.wording import counted, did_you_mean, listed, quoted
from sync.changes import RECORD_ID, VOID, Change, derived_record_id, new_change
from sync.merge import Merged, merge
from sync.store import log
from sync.store.editing import open_chain, stored_fields
from sync.store.past_imports import import_reason, is_imported, is_undone, new_import_id
from sync.store.previewing import identity_id, parent_named
from sync.store.records import Records, current_values, date_of
from sync.store.store import Store

OFFICE_CREW = "office"
_ROWS_A_PIECE = 5_000
_ROWS_A_REPORT = 500


class RowProblem(NamedTuple):
    row: int
    column: str
    value: str
    message: str

    def __str__(self) -> str:
        if not self.row:
            return f"column {self.column}: {self.message}"
        shown = "" if not self.value or self.message.startswith(quoted(self.value)) else f", value {quoted(self.value)}"
        return f"row {self.row}, column {self.column}{shown}: {self.message}"


class ImportRefused(Refusal):
    def __init__(self, name: str, problems: list[RowProblem], advice: str = "") -> None:
        lines = [
            f"{name} has {counted(len(problems), 'problem')}, so nothing was imported:",
            *(f"  {p}" for p in problems),
        ]
        super().__init__("\n".join([*lines, advice]).rstrip())
        self.problems = problems


@dataclass
class Imported:
    added: list[str] = field(default_factory=list)
    """The ids of the new records."""
    skipped: int = 0
    """Rows that the store already had."""
    flagged: int = 0
    notes: list[str] = field(default_factory=list)


@dataclass(slots=True)
class _Candidate:
    row: Row
    id: str
    values: dict[str, Any]
    problems: list[Problem]
    undone: Merged | None = None
    """The record that this row made in an import that was undone."""


def import_table(
    store: Store,
    form_name: str,
    table: Table,
    *,
    allow_clashes: bool = False,
    ignore: Collection[str] = (),
    date_order: DateOrder | None = None,
    progress: Progress = no_progress,
    import_id: str | None = None,
) -> Imported:
    """Add the rows that the store lacks, or raise `ImportRefused` with every problem. Warnings become flags.

    Tables loaded with one `import_id` are undone together. If `progress` raises, nothing is stored.
    """
    reason = import_reason(table.name, import_id or new_import_id())
    with store.transaction():
        form = store.forms.switched_on(form_name)
        result = Imported(notes=list(table.notes))
        problems = list(_column_problems(form, table, ignore))
        if "crew" not in table.columns:
            result.notes.append(f'{table.name} has no crew column, so its records belong to the crew "{OFFICE_CREW}".')

        read = _reported(_candidates(form, table, ignore, date_order), len(table.rows), "Reading rows", progress)
        candidates = _unknown_to(store, form, list(read), result)
        result.notes += _spelling_notes(store, form, candidates)
        # The rows go in first so that the rules see them all, and come out again if any is wrong.
        for start in range(0, len(candidates), _ROWS_A_PIECE):
            progress("Storing rows", start, len(candidates))
            _write(store, form, candidates[start : start + _ROWS_A_PIECE], reason)

        records, row_of = Records(store), {candidate.id: candidate.row.number for candidate in candidates}
        absent, clashes = {problem.column for problem in problems}, False
        # Rules read a crew day at a time, so each is read once however the file is sorted.
        by_day = sorted(candidates, key=lambda c: (c.values.get("date", ""), c.values.get("crew", "")))
        for candidate in _reported(by_day, len(by_day), "Checking rows", progress):
            unread = {problem.field for problem in candidate.problems}
            checked = records.check(Stored(form.name, candidate.id, candidate.values))
            found = candidate.problems + [problem for problem in checked.problems if problem.field not in unread]
            result.flagged += bool(found)
            for problem in found:
                is_clash = problem.severity is Severity.CLASH and not allow_clashes
                clashes |= is_clash
                if (is_clash or problem.severity is Severity.ERROR) and problem.field not in absent:
                    problems.append(_placed(problem, candidate.row, row_of))
        if problems:
            advice = "To load records that clash and flag them instead, use --allow-clashes." if clashes else ""
            raise ImportRefused(table.name, sorted(dict.fromkeys(problems), key=lambda problem: problem.row), advice)
        result.added = [candidate.id for candidate in candidates]
    return result


def _reported(candidates: Iterable[_Candidate], total: int, stage: str, progress: Progress) -> Iterator[_Candidate]:
    for done, candidate in enumerate(candidates):
        if done % _ROWS_A_REPORT == 0:
            progress(stage, done, total)
        yield candidate
    progress(stage, total, total)


def _column_problems(form: Form, table: Table, ignore: Collection[str]) -> Iterator[RowProblem]:
    known = {"id", *form.fields, *([form.parent.link] if form.parent else ())}
    for column in table.columns:
        if column not in known and column not in ignore:
            advice = did_you_mean(column, known - set(table.columns)) or f" To leave it out, use --ignore {column}."
            yield RowProblem(0, column, "", f"{form.name} has no such field.{advice}")
    for name, spec in form.fields.items():
        if spec.required and name != "crew" and (name not in table.columns or name in ignore):
            yield RowProblem(0, name, "", "This column is required, and the file does not have it.")


def _candidates(form: Form, table: Table, ignore: Collection[str], order: DateOrder | None) -> Iterator[_Candidate]:
    dated = [name for name in table.columns if isinstance(form.fields.get(name), Date)]
    order = order or date_order_of([row.cells[name] for row in table.rows for name in dated if row.cells[name]])
    numeric = [name for name in table.columns if isinstance(form.fields.get(name), Number)]
    seen: Counter[str] = Counter()
    rows_by_id: dict[str, int] = {}
    for row in table.rows:
        cells = {"crew": OFFICE_CREW} | {name: text for name, text in row.cells.items() if name not in ignore}
        read = form.read(cells, order)
        values, problems = read.values, read.problems + list(_doubtful_numbers(table, numeric, cells))
        if isinstance(row, MappedRow) and row.unread:
            problems = [problem for problem in problems if problem.field not in row.unread]
            problems += [error("unreadable", name, why) for name, why in row.unread.items()]
        id = identity_id(form, values) or cells.get("id", "").lower()
        if id and not RECORD_ID.fullmatch(id):
            problems.append(
                error("bad_id", "id", "This is not an id that fieldapp made. Leave it blank, or use --ignore id.")
            )
        elif id in rows_by_id:
            column = form.identity[-1] if form.identity else "id"
            problems.append(error("repeated_id", column, f"Row {rows_by_id[id]} is the same record. Keep one of them."))
        if not RECORD_ID.fullmatch(id) or id in rows_by_id:
            own = {name: plainly(value) for name, value in values.items() if form.defaults.get(name) != value}
            # A row that cannot be read in full must not pass for a stored row that has blanks there.
            own |= {f"unread {problem.field}": row.number for problem in problems}
            seen[key := repr(own)] += 1
            id = derived_record_id(date_of(values.get("date")), form.name, own, seen[key])
        rows_by_id[id] = row.number
        values |= form.implied(values)
        if form.parent and cells.get(form.parent.link):
            values[form.parent.link] = cells[form.parent.link].lower()
        yield _Candidate(row, id, values, problems)


def _spelling_notes(store: Store, form: Form, candidates: list[_Candidate]) -> Iterator[str]:
    """With no list in the study, a second spelling of a crew or a site quietly makes a second one."""
    for name, spec in form.fields.items():
        if type(spec) is Text and spec.codes and (new := {c.values[name] for c in candidates if name in c.values}):
            known = store.database.query(f'SELECT DISTINCT "{name}" FROM "{form.name}" WHERE "{name}" IS NOT NULL')
            for group in rival_spellings(new, (text for (text,) in known)):
                yield f"In {name}, {listed(map(quoted, group), 'and')} count as different. Correct any slip."


def _doubtful_numbers(table: Table, columns: list[str], cells: dict[str, str]) -> Iterator[Problem]:
    for column in columns:
        try:
            table.check_decimal_mark(cells.get(column, ""))
        except ValueError as reason:
            yield error("unreadable", column, f"{quoted(cells[column])} {reason}.")


def _unknown_to(store: Store, form: Form, candidates: list[_Candidate], result: Imported) -> list[_Candidate]:
    """Leave out the rows that the store has, so that loading a file again never undoes a correction."""
    held = store.changes_of(form.name, [candidate.id for candidate in candidates])
    # A correction that arrived ahead of its record is not the record.
    known = {id: changes for id, changes in held.items() if not all(change.replaces for change in changes)}
    unknown, differing = [], []
    for candidate in candidates:
        if len(known.get(candidate.id, ())) > 1 and is_undone(record := merge(known[candidate.id])):
            candidate.undone = record
            del known[candidate.id]
        if candidate.id in known and (form.identity or candidate.row.cells.get("id")):
            fields = _differences(store, form, candidate, known[candidate.id])
            if fields and form.identity:
                message = (
                    f"Record {candidate.id} has another {listed(fields, 'and')}. Use `fieldapp edit` to change it."
                )
                candidate.problems.append(error("already_recorded", fields[0], message))
            elif fields:
                differing.append(str(candidate.row.number))
        if candidate.id in known and not candidate.problems:
            result.skipped += 1
        else:
            unknown.append(candidate)
    if back := sum(candidate.undone is not None for candidate in unknown):
        result.notes.append(f"Brought back {counted(back, f'undone {form.name} record')}, with any corrections.")
    if differing:
        result.notes.append(
            f"The store's records differ from {'row' if len(differing) == 1 else 'rows'} {listed(differing, 'and')}, "
            "and were left as they are. An import never changes a record: use `fieldapp edit`."
        )
    return unknown


def _differences(store: Store, form: Form, candidate: _Candidate, changes: list[Change]) -> list[str]:
    """The fields in which a row says something that its stored record has never said."""
    now = current_values(store, form, merge(changes))
    return [
        name
        for name, value in candidate.values.items()
        if candidate.row.cells.get(name)
        and now.get(name) != value
        and all(c.fields.get(name) != value for c in changes)
    ]


def _write(store: Store, form: Form, candidates: list[_Candidate], reason: str) -> None:
    records, by_chain = Records(store), defaultdict(list)
    chains: dict[object, str] = {}
    for candidate in candidates:
        values = candidate.values
        if form.parent:
            _link(records, form, candidate)
        try:
            date = values.get("date")
            chains[date] = chains.get(date) or open_chain(store, date)
        except Refusal as closed:
            candidate.problems.append(error("season_closed", "date", str(closed)))
            continue
        undone = candidate.undone
        fields = _brought_back(form, values, undone) if undone else stored_fields(form, values, values)
        replaces = undone.head_ids(fields) if undone else ()
        by_chain[chains[date]].append(
            new_change(store.device, form.name, candidate.id, fields, store.user, replaces, reason)
        )
    for chain, changes in by_chain.items():
        log.write(store, chain, changes)


def _brought_back(form: Form, values: dict[str, Any], record: Merged) -> dict[str, Any]:
    """Set only what the file now says differently, so that corrections stand. `values` takes them on, for checking."""
    loaded: dict[str, Any] = {}
    for change in filter(is_imported, record.applied):
        loaded |= {name: value for name, value in change.fields.items() if not name.startswith("_")}
    fields = stored_fields(form, values, (name for name in (*loaded, *values) if loaded.get(name) != values.get(name)))
    for name in (loaded.keys() | record.data.keys()) - fields.keys():
        values.pop(name, None)
    values |= {name: value for name, value in record.data.items() if name not in fields}
    return fields | {VOID: False}


def _link(records: Records, form: Form, candidate: _Candidate) -> None:
    """The file's date, crew and number name the parent. A link column only chooses between two of one number."""
    assert form.parent
    values, link = candidate.values, form.parent.link
    linked = records.parent_of(form, values)
    if not linked or any(linked[name] != values.get(name) for name in form.parent.inherited):
        values.pop(link, None)
    parent, lost = parent_named(records, form, values)
    candidate.problems += lost
    if parent:
        values[link] = parent.id


def _placed(problem: Problem, row: Row, row_of: dict[str, int]) -> RowProblem:
    message = problem.message
    if problem.other and problem.other.id in row_of:
        message = message.replace(problem.other.described(), f"row {row_of[problem.other.id]}")
    if message.endswith("write it year first."):
        message = f"{message[:-1]}, or use --date-order."
    if isinstance(row, MappedRow) and problem.field in row.origins:
        return RowProblem(row.number, *row.origins[problem.field], message)
    return RowProblem(row.number, problem.field, as_text(row.cells.get(problem.field)), message)
