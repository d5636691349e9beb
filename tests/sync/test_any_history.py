"""Random histories of a whole project. FIELDAPP_LONG=N runs N of them, and FIELDAPP_SEED picks others."""

import datetime as dt
import os
import random
from collections import Counter

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from forms.errors import Refusal
from sync.store import days, editing, governing, log
from sync.store.backup import back_up
from sync.store.delivery import undelivered
from sync.transport.folder import sync_folder
from tests.project import CATCH, DRIFT, FISH, Project, live, study_file
from tests.sync.fleet import DEVICES, FORMS, Fleet
from tests.sync.oracle import VOIDED, Story, authors_by_verdict

# Ids are random, so each rule draws only a seed, and picks with it from whatever the stores then hold.
step = rule(dice=st.integers(0, 2**32).map(random.Random))
FISH_FORM, DRIFT_FORM, CATCH_FORM = FORMS
GROUP = ("scale_card", "fish_number")


class History(RuleBasedStateMachine):
    def __init__(self, fleet):
        super().__init__()
        self.fleet, self.stores, self.seen = fleet, fleet.stores, fleet.seen
        self.serial, self.steps, self.backups, self.restricted = 0, 0, [], set()

    @initialize()
    def start_with_records_that_all_share(self):
        self.seen["histories"] += 1
        for form in FORMS:
            self.add(self.fleet.central, form, random.Random(0), "2024-06-04")
        batches = self.fleet.offer(self.fleet.central)
        for store in self.stores:
            log.receive(store, batches, log.Route.FOLDER)

    def attempt(self, store, action, *arguments, allowed=(), **options):
        """Do something under a name of its own. It may be refused only for one of the `allowed` reasons."""
        self.serial += 1
        store.user = f"act {self.serial}"
        try:
            result = action(store, *arguments, **options)
        except Refusal as refusal:
            if not any(reason in str(refusal) for reason in ("season is closed", "been revoked", *allowed)):
                raise
            assert store.user not in set.union(*authors_by_verdict(store))
            return False
        self.seen[action.__name__] += 1
        return True if result is None else result

    def note(self, store, id, story, sets):
        self.fleet.acts.append(story.continued(store.user, id, sets))
        self.fleet.makers[store.user] = store.device
        self.fleet.known.setdefault(store, set()).add(store.user)
        self.fleet.verify(store)

    def add(self, store, form, dice, date):
        sets = {"length_mm": 600 + self.serial}
        if form == FISH_FORM:
            sets |= {"scale_card": str(self.serial + 1), "fish_number": 1}
            typed = FISH | {"date": date}
        elif form == DRIFT_FORM:
            sets, typed = {"crew": f"C{self.serial}"}, DRIFT | {"date": date}
        elif drifts := live(store, DRIFT_FORM):
            drift = dice.choice(drifts)
            typed = CATCH | {"date": drift["date"], "crew": drift["crew"], "drift_id": drift.id}
        else:
            return
        if id := self.attempt(store, editing.add, form, typed | sets):
            self.fleet.forms[id] = form
            if form == CATCH_FORM:
                self.fleet.parents[id] = typed["drift_id"]
            self.note(store, id, Story([]), sets)

    def pick(self, dice, wanted):
        """A store and one of its records, favouring the oldest so that people collide."""
        for store in dice.sample(self.stores, len(self.stores)):
            if found := [(id, story) for id, story in self.fleet.stories(store).items() if wanted(story)]:
                return store, *found[min(dice.randrange(len(found)), dice.randrange(len(found)))]
        return None, None, None

    def set_field(self, store, id, story, field, value):
        form, sets = self.fleet.forms[id], {field: value}
        (row,) = (record for record in live(store, form) if record.id == id)
        if row[field] == value and field not in story.disputed:
            return
        if field in GROUP:
            sets = {name: row[name] for name in GROUP} | sets
        if story.unseen_by_void & sets.keys():
            sets[VOIDED] = False
        if self.attempt(store, editing.edit, form, id, {field: value}, "Why"):
            self.note(store, id, story, sets)

    def enter(self, dice):
        self.add(dice.choice(self.stores), dice.choice(FORMS), dice, dice.choice(["2024-06-04", "2025-06-04"]))

    def edit(self, dice):
        store, id, story = self.pick(dice, lambda story: story.is_live)
        if store:
            field, n = dice.choice(sorted(story.fields)), self.serial
            values = {"length_mm": 600 + n, "scale_card": str(n + 1), "fish_number": n % 5 + 1, "crew": f"C{n}"}
            self.set_field(store, id, story, field, values[field])

    def settle(self, dice):
        store, id, story = self.pick(dice, lambda story: story.disputed - {""})
        if store:
            field = dice.choice(sorted(story.disputed - {""}))
            self.seen["settle"] += 1
            self.set_field(store, id, story, field, dice.choice(sorted(story.values(field))))

    def void(self, dice):
        store, id, story = self.pick(dice, lambda story: story.is_live)
        if store and self.attempt(store, editing.void, self.fleet.forms[id], id, "Why"):
            self.note(store, id, story, {VOIDED: True})

    def restore_a_record(self, dice):
        store, id, story = self.pick(dice, lambda story: True in story.values(VOIDED))
        if store and self.attempt(store, editing.restore, self.fleet.forms[id], id, "Why"):
            self.note(store, id, story, {VOIDED: False})

    def review_a_day(self, dice):
        store, action = dice.choice(self.stores[:3]), dice.choice([days.submit, days.approve, days.send_back])
        self.attempt(store, action, dt.date(2024, 6, 4), "AB", allowed=["no records", "already approved"])
        self.fleet.verify(store)

    def back_up_or_clone(self, dice):
        store, path = dice.choice(self.stores[1:]), self.fleet.new_path()
        back_up(store, path)
        self.backups.append((store, path))
        if len(self.stores) < 8 and dice.random() < 0.5:
            self.stores.append(self.fleet.copy(path))
            self.seen["clone"] += 1

    def restore_a_backup(self, dice):
        """The tablet's later batches survive only as files, which turn up in the end."""
        if self.backups and (backup := self.backups.pop(dice.randrange(len(self.backups))))[0] in self.stores:
            self.fleet.offer(backup[0])
            self.stores[self.stores.index(backup[0])] = restored = self.fleet.copy(backup[1])
            self.seen["backup restored"] += 1
            self.fleet.verify(restored)

    def relay_badly(self, dice):
        """Some batches are dropped and some repeated, in any order, one at a time or together."""
        source, target = dice.sample(self.stores, 2)
        offered = self.fleet.offer(source)
        batches = dice.choices(offered, k=len(offered))
        for group in [batches] if dice.random() < 0.5 else ([batch] for batch in batches):
            log.receive(target, group, log.Route.FOLDER)
        self.fleet.verify(source, target)

    def pass_a_stick(self, dice):
        stick = self.fleet.folder / dice.choice(["red", "blue"])
        for store in dice.sample(self.stores, 3):
            assert sync_folder(store, stick).problems == []
            self.fleet.verify(store)

    def govern(self, dice):
        office, year = dice.choice(self.stores[:2]), dice.choice([2024, 2025])
        match dice.choice(["revoke", "season", "season", "study"]):
            case "revoke":
                self.restricted.add("revoked device")
                self.attempt(office, governing.revoke, dice.choice(list(DEVICES)), allowed=["Only the central"])
            case "season":
                self.restricted.add("closed season")
                is_closed = str(year) in office.office.closed_seasons
                self.attempt(office, governing.reopen_season if is_closed else governing.close_season, year)
            case "study":
                extra = '[fields.harvest_sample]\nextra.girth_mm = { label = "Girth", kind = "whole" }'
                study = dice.choice([study_file(self.fleet.folder, extra), "kenai-chinook"])
                self.attempt(office, governing.publish_study, study)
        self.fleet.verify(office)

    def decide(self, dice):
        office, accept = dice.choice(self.stores[:2]), dice.random() < 0.5
        log.receive(office, [b for store in self.stores for b in self.fleet.offer(store)], log.Route.FOLDER)
        self.fleet.verify(office)
        if held := office.database.query("SELECT id FROM _batches WHERE verdict <> 'applied' ORDER BY number"):
            self.restricted.add("refused")
            (id,) = dice.choice(held)
            if self.attempt(office, governing.decide_on_batch, id, accept=accept, allowed=["Only the central"]):
                verdict = office.database.value("SELECT verdict FROM _batches WHERE id = ?", [id])
                assert verdict == ("applied" if accept else "refused")
            self.fleet.verify(office)

    # Hypothesis picks rules evenly and leaves some out of each history. These weights keep people colliding.
    ACTIONS = (
        *(edit,) * 6,
        *(enter, void, settle, relay_badly, pass_a_stick, govern) * 2,
        *(restore_a_record, review_a_day, back_up_or_clone, restore_a_backup, decide),
    )

    @step
    def someone_acts(self, dice):
        # Hypothesis favours repeating a seed, which would repeat one action.
        dice.seed(dice.random() + self.steps)
        self.steps += 1
        self.seen["steps"] += 1
        dice.choice(self.ACTIONS)(self, dice)

    def teardown(self):
        with self.fleet as fleet:
            for store in self.stores:
                fleet.offer(store)
            for store in self.stores:
                log.receive(store, fleet.batches.values(), log.Route.FOLDER)
                assert sync_folder(store, fleet.folder / "last").problems == []
            # One more store takes every batch alone, the latest first.
            newcomer = fleet.copy(fleet.template / "weir")
            for batch in reversed(fleet.batches.values()):
                log.receive(newcomer, [batch], log.Route.FOLDER)
            fleet.verify(*self.stores, newcomer)
            applied, held = authors_by_verdict(fleet.central)
            assert {act.name for act in fleet.acts} <= applied | held
            assert {v for (v,) in fleet.central.database.query("SELECT verdict FROM _batches")} <= {
                "applied",
                *self.restricted,
            }
            for store in self.stores[1:]:
                assert undelivered(store) >= len(fleet.owed(store, applied))
                assert held or undelivered(store) == 0


def test_whatever_happens_stores_agree_and_no_typed_value_is_lost(tmp_path, backend, request):
    template, seen = tmp_path / "template", Counter()
    template.mkdir()
    with Project(tmp_path) as project:
        stores = {name: project.device(name, role) for name, role in DEVICES.items()}
        for name, store in {"central": project.central, **stores}.items():
            back_up(store, template / name)
    new_place = request.getfixturevalue("postgres").new_place if backend == "postgres" else lambda: None
    run_state_machine_as_test(
        seed(int(os.environ.get("FIELDAPP_SEED", "1")))(lambda: History(Fleet(template, new_place(), seen))),
        settings=settings(
            max_examples=int(os.environ.get("FIELDAPP_LONG", "3")),
            stateful_step_count=60,
            deadline=None,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )
    print(dict(sorted(seen.items())))
    assert all(seen[kind] for kind in ("compared", "conflict", "edit", "void", "held")), seen
