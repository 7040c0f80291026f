"""Store a small result of each analysis that has none: `python -m tests.stored`.

A stored file stands for those on users' disks. Never write one again to make a test pass.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

import transient
from tests.lines import ROOT
from tests.release import EXAMPLES
from transient.results.hdf5 import write_result

KEPT = {"time": 24, "frame": 3}
SHORTER = {"fill": {"analysis.cells": 12}, "geyser": {"analysis.cells": 12}}


def thinned(variable):
    values = variable.values
    if most := KEPT.get(variable.dimensions[0]):
        values = values[np.unique(np.linspace(0, len(values) - 1, most, dtype=int))]
    return replace(variable, values=values)


for analysis, example in EXAMPLES.items():
    if not (path := Path(__file__).with_name(f"{analysis}.h5")).exists():
        scenario = transient.load(ROOT / "scenarios" / f"{example}.toml", SHORTER.get(analysis))
        result = transient.run(scenario)
        variables = {name: thinned(variable) for name, variable in result.variables.items()}
        write_result(replace(result, variables=variables), path)
