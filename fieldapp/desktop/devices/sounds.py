"""A different sound for each event, so that a technician need not look up from the fish."""

import math
import shutil
import struct
import subprocess
import sys
import wave
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from enum import Enum
from pathlib import Path

from PySide6.QtWidgets import QApplication

from fieldapp.support_log import data_folder
from forms.errors import Refusal
from sync.files import replacing

_RATE = 22_050
_PLAYERS = ("paplay", "pw-play", "aplay", "afplay")


class Sound(Enum):
    """Notes as pitch in hertz and length in seconds. They differ in rhythm too, which carries over an outboard."""

    SAVED = ((880, 0.07), (1320, 0.14))
    WARNING = ((740, 0.12), (0, 0.06), (740, 0.12), (0, 0.06), (740, 0.12))
    ERROR = ((330, 0.2), (220, 0.35))
    SCAN = ((1760, 0.06),)


class Speaker:
    """Qt's sound module is not among its essentials, so the system's own player does the work, in the background."""

    def __init__(self) -> None:
        self.last: Sound | None = None
        self._player = next(filter(None, map(shutil.which, _PLAYERS)), None)
        self._worker = ThreadPoolExecutor(max_workers=1, thread_name_prefix="sound")

    def play(self, sound: Sound) -> None:
        self.last = sound
        if sys.platform == "win32" or self._player:
            self._worker.submit(self._sound, sound)
        elif sound in (Sound.WARNING, Sound.ERROR):
            # With only one sound to be had, it is kept for trouble.
            QApplication.beep()

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)

    def _sound(self, sound: Sound) -> None:
        with suppress(OSError, RuntimeError, Refusal, subprocess.TimeoutExpired):
            path = wave_file(sound, data_folder() / "sounds")
            if sys.platform == "win32":
                import winsound

                winsound.PlaySound(str(path), winsound.SND_FILENAME | winsound.SND_ASYNC)
            else:
                subprocess.run([str(self._player), path], capture_output=True, timeout=3, check=False)


def wave_file(sound: Sound, folder: Path) -> Path:
    path = folder / f"{sound.name.lower()}.wav"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        samples = []
        for pitch, seconds in sound.value:
            count = int(_RATE * seconds)
            # Each note fades in and out over 100 samples, or it would click.
            samples += [
                min(1, n / 100, (count - n) / 100) * math.sin(math.tau * pitch * n / _RATE) for n in range(count)
            ]
        with replacing(path) as partial, wave.open(str(partial), "wb") as file:
            file.setparams((1, 2, _RATE, 0, "NONE", ""))
            file.writeframes(struct.pack(f"<{len(samples)}h", *(int(28_000 * sample) for sample in samples)))
    return path
