"""What goes into the tablet bundle."""

import struct
from fnmatch import fnmatch
from importlib.metadata import files
from pathlib import Path, PurePath

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgRenderer

from tablet import OFFICE_LIBRARIES, OFFICE_PARTS

# Libraries reach for these only in features that fieldapp does not use.
UNUSED = ("setuptools", "pkg_resources", "pip", "tkinter", "readline", "curses", "pydantic.v1", "pydantic.mypy")
EXCLUDED = [*OFFICE_PARTS, *OFFICE_LIBRARIES, *UNUSED, "PySide6.QtDBus"]

_OFFICE_RESOURCES = ("resources/examples/*", "resources/templates/*")
_QT_PLUGINS = (
    "platforms/*qwindows.*",
    "platforms/*qxcb.*",
    "platforms/*qwayland.*",
    "platforms/*qoffscreen.*",
    "wayland-shell-integration/*xdg-shell.*",
    "wayland-decoration-client/*bradient.*",
    "platforminputcontexts/*compose*",
    "networkinformation/*",
    "iconengines/*qsvgicon.*",
    "imageformats/*qsvg.*",
)
# A list of what is wanted, since some of Qt's other modules are offered only under the GPL.
_QT_LIBRARIES = ("Core", "Gui", "Widgets", "Network", "Svg", "DBus", "XcbQpa", "WaylandClient", "OpenGL")
_ICON_SIZES = (16, 24, 32, 48, 64, 256)


def own_modules(paths: list[str]) -> list[str]:
    """Commands and pages are imported by name, which PyInstaller cannot see."""
    names = (path[:-3].removesuffix("/__init__").replace("/", ".") for path in paths if path.endswith(".py"))
    left_out = (*OFFICE_PARTS, "fieldapp.estimators", "fieldapp.__main__")
    return [name for name in names if not any(f"{name}.".startswith(f"{part}.") for part in left_out)]


def own_resources(paths: list[str]) -> list[str]:
    data = (path for path in paths if path.startswith("resources/") and not path.endswith((".py", ".pyc")))
    return [path for path in data if not any(fnmatch(path, pattern) for pattern in _OFFICE_RESOURCES)]


def installed_files() -> dict[str, str]:
    return {path.as_posix(): str(path.locate()) for path in files("fieldapp") or () if path.parts[0] != ".."}


def is_wanted(destination: str) -> bool:
    path = PurePath(destination.replace("\\", "/"))
    if path.parts[0] == "PySide6" and "plugins" in path.parts:
        return any(fnmatch("/".join(path.parts[-2:]), pattern) for pattern in _QT_PLUGINS)
    if (library := path.name.removeprefix("lib")).startswith("Qt6"):
        return library.removeprefix("Qt6").partition(".")[0] in _QT_LIBRARIES
    # The screens are in English and use no OpenGL. The last file would name a folder of the builder's.
    return path.suffix != ".qm" and path.name not in ("opengl32sw.dll", "direct_url.json")


def windows_icon(drawing: Path) -> bytes:
    """An .ico file, which is a table of contents and then a PNG picture of each size."""
    table, pictures = struct.pack("<3H", 0, 1, len(_ICON_SIZES)), b""
    for size in _ICON_SIZES:
        image, buffer = QImage(size, size, QImage.Format.Format_ARGB32), QBuffer()
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as painter:
            QSvgRenderer(str(drawing)).render(painter)
        QImageWriter(buffer, b"png").write(image)
        picture, start = bytes(buffer.data().data()), 6 + 16 * len(_ICON_SIZES) + len(pictures)
        table += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(picture), start)
        pictures += picture
    return table + pictures
