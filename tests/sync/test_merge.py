import random

from hypothesis import given, seed, settings
from hypothesis import strategies as st

from sync.changes import VOID, new_change
from sync.merge import merge

DEVICES = st.integers(0, 2)
STEPS = st.one_of(
    st.tuples(st.just("set"), DEVICES, st.dictionaries(st.sampled_from("abc"), st.integers(0, 2), min_size=1)),
    st.tuples(st.just("void"), DEVICES, st.booleans()),
    st.tuples(st.just("sync"), DEVICES, DEVICES),
)


def change(fields, *replaces, device="d"):
    return new_change(device, "fish", "r", fields, "someone", [earlier.id for earlier in replaces])


def history(steps):
    """Three devices, two of which loaded the same row, each acting on what it has seen."""
    first, twin = change({"a": 0, "b": 0}), change({"a": 0, "b": 0}, device="e")
    known = [[first], [first], [twin]]
    for action, device, detail in steps:
        if action == "sync":
            known[device] = list({one.id: one for one in known[device] + known[detail]}.values())
            continue
        record = merge(known[device])
        fields = detail if action == "set" else {VOID: detail}
        replaced = record.head_ids(record.heads if fields.get(VOID) else fields)
        known[device].append(new_change(str(device), "fish", "r", fields, "someone", replaced))
    return list({one.id: one for own in known for one in own}.values())


@seed(1)
@settings(max_examples=200, deadline=None, database=None)
@given(st.lists(STEPS, max_size=14), st.integers())
def test_neither_order_nor_repeats_change_the_result(steps, shuffle):
    changes, dice = history(steps), random.Random(shuffle)
    for held in (changes, dice.sample(changes, len(changes) // 2)):
        merged = merge(held)
        assert merge(dice.sample(held * 2, 2 * len(held))) == merged
        assert len(merged.applied) + len(merged.waiting) == len(held)


@seed(2)
@settings(max_examples=200, deadline=None, database=None)
@given(st.lists(STEPS, max_size=14))
def test_a_change_that_has_seen_everything_settles_everything(steps):
    changes = history(steps)
    fields = {"a": 7, "b": 8, "c": 9, VOID: False}
    settled = merge([*changes, new_change("d", "fish", "r", fields, "someone", merge(changes).head_ids(fields))])
    assert (settled.data, settled.in_conflict, settled.void) == ({"a": 7, "b": 8, "c": 9}, False, False)


def test_edits_to_different_fields_merge():
    made = change({"a": 0, "b": 0})
    merged = merge([made, change({"a": 1}, made), change({"b": None}, made)])
    assert (merged.data, merged.conflicts) == ({"a": 1}, [])


def test_rival_values_are_both_kept_and_the_greater_id_shows():
    made = change({"a": 0})
    rivals = [change({"a": 1}, made), change({"a": 2}, made)]
    merged = merge([made, *rivals])
    assert merged.conflicts == ["a"]
    assert merged.values == max(rivals, key=lambda rival: rival.id).fields
    assert merged.says("a", 1) and merged.says("a", 2)


def test_the_same_correction_made_twice_is_no_conflict():
    made = change({"a": 0})
    assert not merge([made, change({"a": 1}, made), change({"a": 1}, made)]).in_conflict


def test_a_change_waits_for_those_that_it_replaces():
    made = change({"a": 0})
    last = change({"a": 2}, change({"a": 1}, made))
    merged = merge([made, last])
    assert (merged.data, merged.waiting) == ({"a": 0}, [last])


def test_an_edit_that_a_void_did_not_see_keeps_the_record_live():
    made = change({"a": 0})
    edited = change({"a": 1}, made)
    disputed = merge([made, edited, change({VOID: True}, made)])
    assert (disputed.void, disputed.edited_while_voided) == (False, ["a"])
    assert merge([made, edited, change({VOID: True}, edited)]).void


def test_a_twin_import_disputes_neither_a_correction_nor_a_void():
    made, twin = change({"a": 0}), change({"a": 0}, device="e")
    corrected = merge([made, twin, change({"a": 1}, made)])
    assert (corrected.data, corrected.in_conflict) == ({"a": 1}, False)
    assert merge([made, twin, change({VOID: True}, made)]).void


def test_twins_that_disagree_are_a_conflict():
    assert merge([change({"a": 0, "b": 0}), change({"a": 1, "b": 0})]).conflicts == ["a"]
