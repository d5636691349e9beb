"""What a store ought to show, worked out from what people did and saw. It uses none of the merge's code."""

import json
import zlib
from dataclasses import dataclass
from functools import cache

VOIDED = "voided"


@dataclass(frozen=True, eq=False)
class Act:
    """One thing that a person did. Its name is given to the store as the author, and is all that links the two."""

    name: str
    record: str
    sets: dict
    saw: frozenset
    """The record's acts that were in effect on that store at that moment."""
    follows: frozenset
    """The acts without which this one makes no sense."""


class Story:
    """One record on one store."""

    def __init__(self, acts):
        self.effective = []
        for act in acts:
            if act.follows.issubset(self.effective):
                self.effective.append(act)
        self.is_waiting = len(self.effective) < len(acts)
        self.fields = {field for act in self.effective for field in act.sets} - {VOIDED}

    def standing(self, field):
        """The acts that set a field, and that nobody who set it later had seen."""
        setters = [act for act in self.effective if field in act.sets]
        return [act for act in setters if not any(act in other.saw for other in setters)]

    def values(self, field):
        return {act.sets[field] for act in self.standing(field)}

    @property
    def unseen_by_void(self):
        if self.values(VOIDED) != {True}:
            return set()
        seen = {act for void in self.standing(VOIDED) for act in void.saw}
        return {field for field in self.fields if not seen.issuperset(self.standing(field))}

    @property
    def is_live(self):
        return bool(self.effective) and (self.values(VOIDED) != {True} or bool(self.unseen_by_void))

    @property
    def disputed(self):
        """A blank stands for the void itself, as in a flag."""
        rivals = {field for field in self.fields if len(self.values(field)) > 1 and self.is_live}
        return rivals | self.unseen_by_void | ({""} if len(self.values(VOIDED)) > 1 else set())

    def continued(self, name, record, sets):
        fields = {*self.fields, VOIDED} if sets.get(VOIDED) else sets
        follows = [act for field in fields for act in self.standing(field)] or self.effective[:1]
        return Act(name, record, sets, frozenset(self.effective), frozenset(follows))


def lines_in(batch):
    """Read straight from a batch's bytes: two lines of heading, the packed changes, and a signature."""
    return zlib.decompress(batch[:-64].split(b"\n", 2)[2]).split(b"\n")


@cache
def authors_in(batch):
    return {json.loads(line)["author"] for line in lines_in(batch)}


def authors_by_verdict(store):
    """The names of the acts that a store holds: those that count, and those in held or refused batches."""
    unsent = store.database.query("SELECT line FROM _changes WHERE batch = 0")
    counted, held = {json.loads(line)["author"] for (line,) in unsent}, set()
    for verdict, content in store.database.query(
        "SELECT verdict, content FROM _batches JOIN _batch_files USING (number)"
    ):
        (counted if verdict == "applied" else held).update(authors_in(bytes(content)))
    return counted, held
