"""Finding USB sticks and memory cards."""

import ctypes
import sys
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QStorageInfo

_MOUNT_PLACES = ("/media/", "/run/media/", "/Volumes/")
_WINDOWS_REMOVABLE = 2


class Stick(NamedTuple):
    name: str
    root: Path

    def folder_for(self, project: str) -> Path:
        """Each project has a folder of its own, unless a command has already synced with the stick's top folder."""
        used_whole = (self.root / "batches").is_dir() or (self.root / "receipts").is_dir()
        return self.root if used_whole else self.root / f"fieldapp-{project[:8]}"


def find_sticks() -> list[Stick]:
    """This can stall on a dead network drive, so call it in the background."""
    volumes = [
        volume for volume in QStorageInfo.mountedVolumes() if volume.isReady() and _is_removable(volume.rootPath())
    ]
    return [Stick(volume.name() or volume.rootPath(), Path(volume.rootPath())) for volume in volumes]


def _is_removable(root: str) -> bool:
    if sys.platform == "win32":
        return bool(ctypes.windll.kernel32.GetDriveTypeW(root.replace("/", "\\")) == _WINDOWS_REMOVABLE)
    return root.startswith(_MOUNT_PLACES)
