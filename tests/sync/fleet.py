"""A project's stores, each checked against the oracle whenever it changes."""

import shutil
import tempfile
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from sync.batches import open_batch
from sync.store import Store, log, moving
from sync.store.checking import check
from sync.store.days import crew_days
from sync.store.delivery import undelivered
from sync.store.flags import all_flags
from tests.project import live
from tests.sync.oracle import Story, authors_by_verdict

DEVICES = {"desk": "office", "leader": "leader", "skiff": "technician", "launch": "technician", "weir": "technician"}
FORMS = ("harvest_sample", "gillnet_drift", "gillnet_catch")


class Fleet(ExitStack):
    def __init__(self, template, central_place, seen):
        """`template` has a backup of each store. `seen` counts the situations that were checked."""
        super().__init__()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.template, self.seen, self.stores, self.files = template, seen, [], 0
        self.acts, self.forms, self.parents, self.makers = [], {}, {}, {}
        self.known, self.views, self.ever_applied, self.batches = {}, {}, set(), {}
        if central_place:
            moving.restore(template / "central", central_place)
        self.central = (
            self.enter_context(Store.open(central_place)) if central_place else self.copy(template / "central")
        )
        self.stores += [self.central, *(self.copy(template / name) for name in DEVICES)]

    def new_path(self):
        self.files += 1
        return self.folder / str(self.files)

    def copy(self, backup):
        store = self.enter_context(Store.open(shutil.copy(backup, self.new_path())))
        store.database.query("PRAGMA synchronous = OFF")
        return store

    def offer(self, store):
        """A store's batches, oldest first."""
        log.seal_unsent(store)
        ids = [id for (id,) in store.database.query("SELECT id FROM _batches ORDER BY number")]
        for id in ids:
            if id not in self.batches:
                self.batches[id] = open_batch(log.content_of(store, id), store.project)
        return [self.batches[id] for id in ids]

    def stories(self, store):
        counted, _ = authors_by_verdict(store)
        return {id: Story([a for a in self.acts if a.record == id and a.name in counted]) for id in self.forms}

    def verify(self, *stores):
        for store in dict.fromkeys(stores):
            assert check(store) == []
            counted, held = authors_by_verdict(store)
            assert self.known.get(store, set()) <= counted | held, "A store has lost a change that it had."
            self.known[store] = counted | held
            flags = all_flags(store)
            tables = {form: {record.id: record for record in live(store, form)} for form in FORMS}
            verdicts = dict(store.database.query("SELECT id, verdict FROM _batches"))
            self._verify_records(store, tables, flags)
            waiting = {id for id, verdict in verdicts.items() if verdict not in ("applied", "refused")}
            assert {flag.record for flag in flags if flag.kind == "held"} == waiting
            self._verify_agreement(store, verdicts, (tables, flags, crew_days(store), store.office.study_text))
            self.seen.update({*verdicts.values(), *(flag.kind.value for flag in flags)})
        self._verify_delivery(stores)

    def _verify_records(self, store, tables, flags):
        stories = self.stories(store)
        assert {id for table in tables.values() for id in table} == {id for id, s in stories.items() if s.is_live}
        for id, story in stories.items():
            own = [flag for flag in flags if flag.record == id]
            assert {flag.field for flag in own if flag.kind == "conflict"} == story.disputed
            assert any(flag.kind == "gap" and not flag.field for flag in own) == story.is_waiting
            self.seen.update({"edit against void": bool(story.unseen_by_void), "waiting change": story.is_waiting})
            if not story.is_live:
                continue
            row = tables[self.forms[id]][id]
            for field in story.fields:
                assert row[field] in story.values(field)
                if field in story.disputed:
                    said = " ".join(flag.message for flag in own if (flag.kind, flag.field) == ("conflict", field))
                    assert all(str(value) in said for value in story.values(field))
            if "scale_card" in story.fields:
                pairs = {(act.sets["scale_card"], act.sets["fish_number"]) for act in story.standing("scale_card")}
                assert (row["scale_card"], row["fish_number"]) in pairs
            if id in self.parents:
                assert row["drift_id"] == self.parents[id]
                assert row["crew"] in (stories[self.parents[id]].values("crew") or {None})

    def _verify_agreement(self, store, verdicts, view):
        """Against every store that ever held just these batches."""
        if not store.database.value("SELECT count(*) FROM _changes WHERE batch = 0"):
            tables, flags, *rest = view
            # A tablet does not take a closed season, so only the office is told of the batches that it lacks of one.
            if store.office.closed_seasons:
                flags = [flag for flag in flags if flag.form or flag.kind != "gap"]
            view = (verdicts, tables, Counter(flags), *rest)
            first, earlier = self.views.setdefault(frozenset(verdicts), (store, view))
            assert view == earlier
            self.seen["compared"] += first is not store

    def _verify_delivery(self, stores):
        # A batch may be held again after its receipt was issued, and a tablet cannot know until it syncs.
        self.ever_applied |= authors_by_verdict(self.central)[0]
        for store in stores:
            if not store.is_central:
                assert undelivered(store) >= len(self.owed(store, self.ever_applied))

    def owed(self, store, applied):
        """The records with an act of this device's that is on this store, and not among `applied`."""
        lacking = self.known[store] - applied
        return {act.record for act in self.acts if act.name in lacking and self.makers[act.name] == store.device}
