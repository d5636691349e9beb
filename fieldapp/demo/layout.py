"""Where a demonstration keeps its files."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Demonstration:
    """The files that one run leaves."""

    folder: Path

    @property
    def study(self) -> Path:
        return self.folder / "study.toml"

    @property
    def central(self) -> Path:
        return self.folder / "central.sqlite"

    @property
    def tablets(self) -> tuple[Path, Path]:
        """The creel and harvest crews' store, then the net crew's. Each holds every record."""
        return self.folder / "tablet-1.sqlite", self.folder / "tablet-2.sqlite"

    @property
    def stick(self) -> Path:
        """The folder through which the first tablet syncs."""
        return self.folder / "usb-stick"

    @property
    def office_files(self) -> Path:
        """Simulated files from laboratories and other agencies, which the office has loaded."""
        return self.folder / "office-files"

    @property
    def report(self) -> Path:
        return self.folder / "report.html"

    @property
    def summary(self) -> Path:
        """The results as text. It is written last, so only a finished run has one."""
        return self.folder / "summary.txt"
