"""Times of day in stored records."""

import datetime as dt


def time_of(text: object) -> dt.time | None:
    """None if a merged record has none that can be read."""
    try:
        return dt.time.fromisoformat(str(text)).replace(tzinfo=None)
    except ValueError:
        return None
