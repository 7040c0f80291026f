"""The user's own units for the columns of a study."""

from typing import TYPE_CHECKING

import numpy as np

from transient.results.display import Display, Scale, time_scale
from transient.study.outputs import is_difference, output_unit

if TYPE_CHECKING:
    from transient.study.result import StudyResult

_KINDS = {"Pa": "pressure", "K": "temperature", "m": "length", "m/s": "speed", "kg": "mass"}


def scale_of(study: "StudyResult", name: str) -> Scale:
    """A label, a scale and an offset: SI = shown * scale + offset."""
    for one in study.inputs:
        if one.key == name:
            return one.unit[:3]
    label = output_unit(name)
    if label == "s":
        return time_scale(float(np.nanmax(study[name])) or 1.0)
    if label in _KINDS:
        difference = label in ("Pa", "K") and is_difference(name)
        kind = _KINDS[label] + ("_difference" if difference else "")
        return Display.of(study.scenario, None).scale(kind)
    return "SI" if label is None else label, 1.0, 0.0
