"""Surge, cooldown and two-phase flow in cryogenic and other liquid pipelines."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from transient.support.errors import ResultFileError, ScenarioError, SolverError, TransientError
from transient.support.version import __version__

if TYPE_CHECKING:
    from transient.api import check, run
    from transient.results.hdf5 import open_result
    from transient.results.result import Result
    from transient.scenario.loader import load
    from transient.scenario.model import Scenario
    from transient.study.declared import run_study
    from transient.study.grid import sweep
    from transient.study.result import StudyResult
    from transient.study.sampling import uncertainty
    from transient.study.seeking import solve

# Loaded on first use, so that `transient --help` imports nothing heavy.
_HOMES = {
    "check": "transient.api",
    "run": "transient.api",
    "load": "transient.scenario.loader",
    "Scenario": "transient.scenario.model",
    "Result": "transient.results.result",
    "open_result": "transient.results.hdf5",
    "run_study": "transient.study.declared",
    "solve": "transient.study.seeking",
    "sweep": "transient.study.grid",
    "uncertainty": "transient.study.sampling",
    "StudyResult": "transient.study.result",
}

__all__ = [
    "Result",
    "ResultFileError",
    "Scenario",
    "ScenarioError",
    "SolverError",
    "StudyResult",
    "TransientError",
    "__version__",
    "check",
    "load",
    "open_result",
    "run",
    "run_study",
    "solve",
    "sweep",
    "uncertainty",
]


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'transient' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
