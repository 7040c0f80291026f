"""result.h5: flat, with dimension scales and units, so that xarray and MATLAB read it as it is."""

import io
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from transient.results.display import Display
from transient.results.result import Result, Variable
from transient.support.errors import ResultFileError

FORMAT_VERSION = 1


def write_variables(
    path: Path, variables: Mapping[str, Variable], attributes: Mapping[str, Any]
) -> None:
    # Built in memory: HDF5 meets a full disk with errors that it cannot recover from.
    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        file.attrs.update(attributes)
        for name, variable in variables.items():
            values = variable.values
            if values.dtype.kind in "UO":
                values = values.astype(object).astype(h5py.string_dtype())
            dataset = file.create_dataset(name, data=values)
            if variable.units:
                dataset.attrs["units"] = variable.units
            if variable.dimensions == (name,):
                dataset.make_scale(name)
        for name, variable in variables.items():
            if variable.dimensions != (name,):
                for axis, dimension in zip(file[name].dims, variable.dimensions, strict=True):
                    axis.attach_scale(file[dimension])
    path.write_bytes(image.getbuffer())


def write_result(result: Result, path: Path) -> None:
    attributes = {
        "format_version": FORMAT_VERSION,
        "transient_version": result.version,
        "summary": json.dumps(result.summary),
        "scenario": json.dumps(result.inputs),
        "display_units": json.dumps(result.display.scales),
    }
    write_variables(path, result.variables, attributes)


def _variable(name: str, dataset: Any) -> Variable:
    dimensions = (name,) if dataset.is_scale else tuple(a[0].name[1:] for a in dataset.dims)
    is_text = h5py.check_string_dtype(dataset.dtype)
    values = np.array(dataset.asstr()[()], dtype=str) if is_text else dataset[()]
    return Variable(dimensions, values, dataset.attrs.get("units", ""))


def _read(file: Any, path: Path) -> Result:
    if "format_version" not in file.attrs or "transient_version" not in file.attrs:
        raise ResultFileError(f"{path}: this HDF5 file is not a result of transient.")
    if file.attrs["format_version"] > FORMAT_VERSION:
        raise ResultFileError(
            f"{path}: written by transient {file.attrs['transient_version']} in a newer format "
            f"({file.attrs['format_version']}). Upgrade transient to open it."
        )
    if "summary" not in file.attrs:
        raise ResultFileError(f"{path}: this is not the result of a single run.")
    scales = json.loads(file.attrs["display_units"])
    return Result(
        json.loads(file.attrs["summary"]),
        {name: _variable(name, dataset) for name, dataset in file.items()},
        json.loads(file.attrs["scenario"]),
        Display({kind: tuple(scale) for kind, scale in scales.items()}),
        file.attrs["transient_version"],
    )


def open_result(path: str | os.PathLike[str]) -> Result:
    """Read a result.h5, or the one in a folder. The file is closed again and never changed."""
    path = Path(path) / "result.h5" if Path(path).is_dir() else Path(path)
    if not path.is_file():
        raise ResultFileError(f"{path}: there is no such file.")
    try:
        with h5py.File(path, "r", locking=False) as file:
            return _read(file, path)
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, IndexError) as error:
        reason = "it is cut short" if "truncated" in str(error) else "it is damaged or not HDF5"
        if isinstance(error, PermissionError):
            reason = "permission denied"
        raise ResultFileError(
            f"{path}: cannot be read: {reason}. Copy it again, or repeat the run."
        ) from None
