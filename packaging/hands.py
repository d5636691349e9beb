"""Real key presses and clicks for another program's window: through xdotool, or through Windows' own input queue."""

import ctypes
import sys
import time

from steps import run, wait_until

# The app takes fast keys for a barcode scanner's.
_PAUSE_SECONDS = 0.25
_VIRTUAL_KEYS = {"Return": 0x0D, "Right": 0x27, "ctrl": 0x11}
_VIRTUAL_KEYS |= {f"F{number}": 0x6F + number for number in range(1, 13)}
_KEY_UP, _BUTTON_DOWN, _BUTTON_UP, _RESTORE = 2, 2, 4, 9


class Hands:
    """Takes the window with this title, and makes it the size of a tablet's screen."""

    def __init__(self, title: str) -> None:
        if sys.platform == "win32":
            self._system = ctypes.windll.user32
            wait_until(lambda: self._system.FindWindowW(None, title), "the window")
            self._window = self._system.FindWindowW(None, title)
            self._system.ShowWindow(self._window, _RESTORE)
            self._system.MoveWindow(self._window, 0, 0, 1296, 839, True)  # With its frame.
            self._system.SetForegroundWindow(self._window)
        else:
            # Whether a dash matches depends on the locale.
            pattern = ".*".join(title.split("–"))
            self._window = run(
                "timeout", "60", "xdotool", "search", "--sync", "--onlyvisible", "--name", pattern
            ).strip()
            run("xdotool", "windowsize", self._window, "1280", "800", "windowfocus", "--sync", self._window)
        time.sleep(2)

    def press(self, *keys: str) -> None:
        """Keys have xdotool's names, such as `a`, `Return` and `ctrl+2`."""
        for key in keys:
            if sys.platform == "win32":
                codes = [_VIRTUAL_KEYS.get(name) or ord(name.upper()) for name in key.split("+")]
                for code in codes:
                    self._system.keybd_event(code, 0, 0, 0)
                for code in reversed(codes):
                    self._system.keybd_event(code, 0, _KEY_UP, 0)
            else:
                run("xdotool", "key", key)
            time.sleep(_PAUSE_SECONDS if len(key) == 1 else 1)

    def click(self, x: int, y: int) -> None:
        if sys.platform == "win32":
            point = (ctypes.c_long * 2)(x, y)
            self._system.ClientToScreen(self._window, point)
            self._system.SetCursorPos(*point)
            self._system.mouse_event(_BUTTON_DOWN, 0, 0, 0, 0)
            self._system.mouse_event(_BUTTON_UP, 0, 0, 0, 0)
        else:
            run("xdotool", "mousemove", "--window", self._window, str(x), str(y), "click", "1")
        time.sleep(1.5)
