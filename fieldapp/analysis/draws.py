"""A posterior's draws as a NetCDF file, laid out as ArviZ reads it."""

import io
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldapp.estimators import Result
from forms.errors import Refusal
from forms.extras import missing_extra

DRAWS_FORMAT_VERSION = 1


def check_writer() -> None:
    if not find_spec("h5netcdf"):
        raise Refusal(missing_extra("Saving draws", "bayes"))


def draws_file(result: Result) -> bytes:
    """Each variable is named for its quantity and keys, such as `abundance_by_year_stock`."""
    import h5netcdf
    import h5py

    if not (posterior := result.posterior):
        raise Refusal("This result has no draws.")
    chains, draws = posterior.variables[0].draws.shape[:2]
    groups: dict[str, dict[str, tuple[tuple[str, ...], NDArray[Any]]]] = {
        "posterior": {f"{one.quantity}_by_{'_'.join(one.keys)}": (one.keys, one.draws) for one in posterior.variables},
        "sample_stats": {name: ((), values) for name, values in posterior.sampler.items()},
    }
    content = io.BytesIO()
    with h5netcdf.File(content, "w") as file:
        file.attrs.update({"format_version": DRAWS_FORMAT_VERSION, "created_by": f"fieldapp {version('fieldapp')}"})
        for name, variables in groups.items():
            group = file.create_group(name)
            labels = {key: posterior.labels[key] for keys, _ in variables.values() for key in keys}
            group.dimensions = {"chain": chains, "draw": draws, **{key: len(own) for key, own in labels.items()}}
            for key in ("chain", "draw"):
                group.create_variable(key, (key,), data=np.arange(group.dimensions[key].size))
            for key, own in labels.items():
                group.create_variable(key, (key,), h5py.string_dtype(), np.array(own, object))
            for title, (keys, values) in variables.items():
                # NetCDF has no type for true and false. This is how xarray writes them.
                is_flag = values.dtype == bool
                made = group.create_variable(
                    title, ("chain", "draw", *keys), data=values.astype("i1") if is_flag else values
                )
                made.attrs.update({"dtype": "bool"} if is_flag else {})
    return content.getvalue()
