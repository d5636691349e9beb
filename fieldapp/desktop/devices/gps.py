"""A GPS that speaks NMEA on a serial port. It is read on a thread of its own, so unplugging it blocks nothing."""

import threading
import time
from collections import deque
from dataclasses import dataclass

FRESH_SECONDS = 10
_RETRY_SECONDS = 2.0
_LONGEST_SENTENCE = 200


@dataclass(frozen=True)
class Fix:
    latitude: float
    longitude: float
    heard_steady: float
    heard_wall: float

    @property
    def age(self) -> float:
        """In seconds. The steady clock may stand still while a tablet sleeps, and the wall clock may be reset."""
        return max(time.monotonic() - self.heard_steady, abs(time.time() - self.heard_wall))


class Gps:
    def __init__(self, port: str, baud: int) -> None:
        self.port, self.baud = port, baud
        self.connected = False
        self.fix: Fix | None = None
        self._stamps: deque[object] = deque(maxlen=50)
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._listen, name="gps", daemon=True)
        self._thread.start()

    def position(self) -> tuple[float, float] | None:
        """Latitude and longitude, but never from a stale fix."""
        fix = self.fix
        return (fix.latitude, fix.longitude) if fix and fix.age <= FRESH_SECONDS else None

    def status(self) -> str:
        fix = self.fix
        if fix and fix.age <= FRESH_SECONDS:
            return f"GPS {fix.age:.0f} s old"
        if not self.connected:
            return "GPS unplugged"
        if fix is None:
            return "GPS searching"
        return f"GPS stale, {fix.age:.0f} s" if fix.age < 100 else f"GPS stale, {fix.age / 60:.0f} min"

    def close(self) -> None:
        self._stop.set()
        self._thread.join(1)

    def _listen(self) -> None:
        import serial

        while not self._stop.is_set():
            try:
                with serial.Serial(self.port, self.baud, timeout=0.3) as port:
                    self.connected, pending = True, b""
                    while not self._stop.is_set():
                        *lines, pending = (pending + port.read(port.in_waiting or 1)).split(b"\n")
                        pending = pending[-_LONGEST_SENTENCE:]
                        for line in lines:
                            self._hear(line.decode("ascii", "replace"))
            except Exception:  # noqa: BLE001 - A port that vanishes raises OSError, termios.error or others.
                self.connected = False
                self._stop.wait(_RETRY_SECONDS)

    def _hear(self, line: str) -> None:
        import pynmea2

        try:
            sentence = pynmea2.parse(line[line.rfind("$") :].strip(), check=True)
            if not isinstance(sentence, pynmea2.GGA | pynmea2.RMC) or not (
                sentence.is_valid and sentence.lat and sentence.lon and sentence.lat_dir and sentence.lon_dir
            ):
                return
            latitude, longitude, stamp = sentence.latitude, sentence.longitude, sentence.timestamp
        except (ValueError, TypeError, AttributeError):
            return
        # A receiver that has hung repeats its last sentences, times and all.
        if stamp not in self._stamps and abs(latitude) <= 90 and abs(longitude) <= 180:
            self._stamps.append(stamp)
            self.fix = Fix(latitude, longitude, time.monotonic(), time.time())


def serial_ports() -> list[str]:
    from serial.tools.list_ports import comports

    return sorted(port.device for port in comports())
