"""Load a file of detections: a table, a data map, or a receiver's own download."""

from collections.abc import Collection
from pathlib import Path

from forms.errors import Refusal
from forms.progress import Progress, no_progress
from forms.receivers.downloads import ReceiverOptions
from forms.receivers.files import detection_source
from forms.tables import column_key, read_table
from forms.values import DateOrder
from sync.loads.detections import Loaded, import_detections
from sync.store import Store, bulk
from sync.store.data_maps import import_detection_map, is_data_map


def import_detection_file(
    store: Store,
    path: Path,
    options: ReceiverOptions,
    *,
    format: str | None = None,
    ignore: Collection[str] = (),
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    progress: Progress = no_progress,
) -> Loaded:
    bulk.require_central(store, "load detections")
    ignored = [column_key(column) for column in ignore]
    if is_data_map(path, format):
        if given := options.given():
            raise Refusal(f"{path.name} is read as a data map, so leave out {given[0]}.")
        return import_detection_map(store, path, ignore=ignored, encoding=encoding, progress=progress)
    source = detection_source(path, options, encoding, date_order) or read_table(path, encoding=encoding, sheet=sheet)
    return import_detections(store, source, progress, ignore=ignored, date_order=date_order)
