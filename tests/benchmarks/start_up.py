"""Whole commands, beside `import CoolProp`."""

import tempfile
from pathlib import Path

from tests.benchmarks.timing import best_times, python, report

SCENARIOS = Path(__file__).parents[2] / "scenarios"


def main(_arguments):
    with tempfile.TemporaryDirectory() as out:
        run = "-m", "transient", "run", SCENARIOS / "lox_line.toml", "--out", out, "--no-plots"
        repeat, coolprop = best_times(
            lambda: python(*run), lambda: python("-c", "import CoolProp"), rounds=3
        )
    report("Time of a repeat run over `import CoolProp`", repeat / coolprop, at_most=1)
