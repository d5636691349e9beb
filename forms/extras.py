"""What to tell a person who asks for an optional part that is not installed."""

import sys


def missing_extra(what: str, extra: str) -> str:
    # Only this Python is sure to have fieldapp already. Another's pip would look for that name on the package index.
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    command = f'{python} -m pip install "fieldapp[{extra}]"'
    return f"{what} needs an extra that is not installed. To add it, run: {command}"
