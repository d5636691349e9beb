"""A PIN that keeps a shared tablet's leader and office actions to the person who knows it.

It guards against the wrong hands on a screen, not against someone who copies the store's file.
"""

import hashlib
import hmac
import os
import re
import time

from forms.errors import Refusal
from sync.roles import Role
from sync.store.store import PIN, Store

_TRIES = 5
_PAUSE_SECONDS = 60
_FAILURES = "pin_failures"


def has_pin(store: Store) -> bool:
    return store.setting(PIN) is not None


def set_pin(store: Store, pin: str | None) -> None:
    """Set, change or remove the PIN. The store must be unlocked."""
    store.require(Role.LEADER, "set a PIN")
    if pin is not None and not re.fullmatch(r"[0-9]{4,12}", pin):
        raise Refusal("A PIN is 4 to 12 digits.")
    salt = os.urandom(16).hex()
    store.remember(PIN, None if pin is None else {"salt": salt, "scrypt": _hashed(pin, salt)})
    store.unlocked = True


def unlock(store: Store, pin: str) -> None:
    """Let this connection act as the leader, or refuse. After a few wrong tries, each costs a minute."""
    if (kept := store.setting(PIN)) is not None:
        failures, last = store.setting(_FAILURES, (0, 0))
        if failures >= _TRIES and 0 <= (waited := time.time() - last) < _PAUSE_SECONDS:
            raise Refusal(f"Too many wrong PINs. Try again in {_PAUSE_SECONDS - waited:.0f} seconds.")
        if not hmac.compare_digest(_hashed(pin.strip(), kept["salt"]), kept["scrypt"]):
            store.remember(_FAILURES, (failures + 1, time.time()))
            raise Refusal("That is not the PIN.")
        if failures:
            store.remember(_FAILURES, None)
    store.unlocked = True


def _hashed(pin: str, salt: str) -> str:
    return hashlib.scrypt(pin.encode(errors="replace"), salt=bytes.fromhex(salt), n=2**14, r=8, p=1).hex()
