"""Sync with the server. Every piece stands once it is through, so a cut sync resumes where it stopped."""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import TypeVar

from forms.errors import Refusal
from forms.progress import Progress, no_progress
from sync.batches import BadBatch, open_batch
from sync.receipts import NewerReceipt, open_receipt
from sync.roles import OFFICE_CHAIN
from sync.store import Store, delivery, log
from sync.transport.holdings import Branch, Children, children_of, differences
from sync.transport.intake import Intake
from sync.transport.link import Link
from sync.transport.outcome import Outcome, sound_copy
from sync.transport.protocol import (
    MOST_ITEMS,
    PIECE_BYTES,
    CompareAnswer,
    CompareRequest,
    DeliverAnswer,
    FetchRequest,
    ReceiptsRequest,
    framed,
    unframed,
)

_Item = TypeVar("_Item")
_NAME_AT_DEPTH = [re.compile(form) for form in ("[a-z0-9-]{1,31}", "[0-9a-f]{32}", "[0-9]{1,8}", "[0-9a-f]{32}")]


def sync_server(
    store: Store, url: str | None = None, progress: Progress = no_progress, *, send_only: bool = False
) -> Outcome:
    """Exchange the batches that either side lacks. `send_only` leaves other crews' records on the server."""
    url = url or store.setting("url")
    if not url:
        raise Refusal("This store has no server address. Give one with --url, or sync through a --folder.")
    with closing(Link(url, store.project, store.signer, store.setting("certificate"))) as link:
        progress("Connecting", 0, 0)
        link.greet()
        log.seal_unsent(store)
        outcome = _Exchange(store, link, progress).run(send_only)
        if not store.setting("url"):
            store.remember("url", link.url)
    return outcome


class _Exchange:
    def __init__(self, store: Store, link: Link, progress: Progress) -> None:
        self._store, self._link, self._progress = store, link, progress
        self._outcome = Outcome()
        self._intake = Intake(store, log.Route.SERVER, self._outcome)
        self._returned_its_own = False

    def run(self, send_only: bool) -> Outcome:
        store = self._store
        (theirs,), ours = self._ask([()]), children_of(store, ())
        chains = sorted(chain for chain in ours.keys() | theirs.keys() if ours.get(chain) != theirs.get(chain))
        # The office's batches go first, since they say who is enrolled and which seasons are closed.
        if OFFICE_CHAIN in chains:
            chains.remove(OFFICE_CHAIN)
            to_send, to_fetch = differences(store, [(OFFICE_CHAIN,)], self._ask, pull=True)
            self._send(to_send)
            self._fetch(to_fetch)

        wanted = [chain for chain in chains if store.takes(chain) and not send_only]
        to_send, to_fetch = differences(store, [(chain,) for chain in wanted], self._ask, pull=True)
        # Where nothing is to be fetched, only what this store made or carries is worth comparing.
        sql = "SELECT DISTINCT chain, device FROM _batches WHERE delivered = 0 AND route <> ? AND chain IN (...)"
        carried = store.database.query_each(sql, set(chains) - set(wanted), [log.Route.SERVER.value])
        self._send(to_send + differences(store, carried, self._ask, pull=False)[0])
        withdrawn = self._collect_receipts()
        if withdrawn or self._returned_its_own:
            # The central store has lost something, so it is offered all the rest too, closed seasons included.
            self._send(differences(store, [()], self._ask, pull=False)[0])
            self._collect_receipts()
        if to_fetch:
            self._fetch(to_fetch)
            self._collect_receipts()
        self._intake.finish()
        return self._outcome

    def _ask(self, branches: list[Branch]) -> list[Children]:
        answers: list[Children] = []
        for some in _pieces(branches):
            body = self._link.post("/v1/compare", CompareRequest.model_validate({"branches": some}))
            answers += self._link.parsed(CompareAnswer, body).children
        if len(answers) != len(branches) or not all(
            _NAME_AT_DEPTH[len(branch)].fullmatch(name)
            for branch, names in zip(branches, answers, strict=True)
            for name in names
        ):
            raise self._link.not_the_server()
        return answers

    def _send(self, ids: list[str]) -> None:
        sql = "SELECT number, id, device FROM _batches WHERE id IN (...)"
        numbered = sorted(self._store.database.query_each(sql, ids))
        self._returned_its_own |= any(device == self._store.project for _, _, device in numbered)
        piece: list[bytes] = []
        for done, (_, id, _) in enumerate(numbered):
            if (content := sound_copy(self._store, id, self._outcome)) is None:
                continue
            if piece and (sum(map(len, piece)) + len(content) > PIECE_BYTES or len(piece) == MOST_ITEMS):
                self._deliver(piece)
                piece = []
            if not piece:
                self._progress("Sending", done, len(numbered))
            piece.append(content)
        if piece:
            self._deliver(piece)

    def _deliver(self, piece: list[bytes]) -> None:
        answer = self._link.parsed(DeliverAnswer, self._link.post("/v1/batches", framed(piece)))
        self._outcome.sent += len(piece) - len(answer.refused)
        self._outcome.problems += [f"The server refused batch {id}: {why}." for id, why in answer.refused.items()]

    def _fetch(self, ids: list[str]) -> None:
        done = 0
        while done < len(ids):
            self._progress("Receiving", done, len(ids))
            asked = ids[done : done + MOST_ITEMS]
            contents = self._frames(self._link.post("/v1/fetch", FetchRequest(ids=asked)))
            if not 1 <= len(contents) <= len(asked):
                raise self._link.not_the_server()
            for id, content in zip(asked, contents, strict=False):
                try:
                    self._intake.add(open_batch(content, self._store.project))
                except BadBatch as reason:
                    self._outcome.problems.append(f"Batch {id} from the server is damaged: {reason}.")
            self._intake.flush()
            done += len(contents)

    def _collect_receipts(self) -> bool:
        """Returns whether a batch that was delivered no longer is."""
        store = self._store
        sql = "SELECT number FROM _batches WHERE delivered <> 0"
        delivered = set(store.database.query(sql))
        for devices in _pieces(sorted({store.device, *delivery.awaiting_receipts(store)})):
            serials = {
                device: kept.serial if (kept := delivery.receipt_for(store, device)) else 0 for device in devices
            }
            contents = self._frames(self._link.post("/v1/receipts", ReceiptsRequest(serials=serials)))
            try:
                receipts = [open_receipt(content, store.project) for content in contents]
            except NewerReceipt as reason:
                if (problem := f"The server's receipt cannot be used: {reason}.") not in self._outcome.problems:
                    self._outcome.problems.append(problem)
                continue
            except ValueError:
                raise self._link.not_the_server() from None
            delivery.take_receipts(store, receipts)
        return not delivered.issubset(store.database.query(sql))

    def _frames(self, body: bytes) -> list[bytes]:
        try:
            return list(unframed(body))
        except ValueError:
            raise self._link.not_the_server() from None


def _pieces(items: Sequence[_Item]) -> Iterator[Sequence[_Item]]:
    return (items[start : start + MOST_ITEMS] for start in range(0, len(items), MOST_ITEMS))
