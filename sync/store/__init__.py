"""A store: one device's key, the changes and batches that it holds, and the plain tables that they add up to."""

from sync.store.store import Store

__all__ = ["Store"]
