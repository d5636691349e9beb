"""Records as GeoJSON points (RFC 7946), which mapping programs open."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import TextIO

from forms.errors import Refusal
from forms.wording import counted


def write_geojson(stream: TextIO, name: str, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> list[str]:
    """Write every row, and return notes for the user. A row with no position is a feature with no geometry."""
    if not {"latitude", "longitude"} <= set(columns):
        raise Refusal(f"{name} has no latitude and longitude, so it cannot be written as GeoJSON.")
    unplaced = 0
    stream.write(f'{{"type": "FeatureCollection", "name": {json.dumps(name)}, "features": [')
    for index, row in enumerate(rows):
        position = [row.get("longitude"), row.get("latitude")]
        placed = all(isinstance(degrees, int | float) for degrees in position)
        unplaced += not placed
        feature = {
            "type": "Feature",
            **({"id": row["id"]} if "id" in row else {}),
            "geometry": {"type": "Point", "coordinates": position} if placed else None,
            "properties": {column: row.get(column) for column in columns},
        }
        stream.write(f"{',' if index else ''}\n{json.dumps(feature, ensure_ascii=False)}")
    stream.write("\n]}\n")
    return [f"{counted(unplaced, 'record has', 'records have')} no position, and will not show on a map."] * bool(
        unplaced
    )
