"""The verdict on any result."""

from importlib import import_module

from transient.results.display import figure
from transient.results.result import Result
from transient.support.errors import ResultFileError
from transient.verdict.parts import Listing, Verdict

ANALYSES = ("surge",)


def known_analysis(result: Result) -> str:
    analysis = result.summary["analysis"]
    if analysis not in ANALYSES:
        raise ResultFileError(f"This version does not know the analysis {analysis!r}. Upgrade it.")
    return analysis


def _refinement(result: Result) -> Listing:
    def shown(key: str, value: float) -> str:
        kinds = (kind for kind in ("pressure", "time", "temperature", "mass") if key.endswith(kind))
        kind = next(kinds, "time" if key == "period" else None)
        return result.display.text(kind, value) if kind else figure(value)

    rows: list[tuple[str, ...]] = [
        (key, shown(key, row["value"]), shown(key, row["refined"]), f"{row['change']:+.2%}")
        for key, row in result.summary["refinement"].items()
    ]
    return Listing("On a grid twice as fine", ("Result", "This grid", "Finer", "Change"), rows)


def read_verdict(result: Result) -> Verdict:
    verdict = import_module(f"transient.verdict.{known_analysis(result)}").verdict(result)
    if "refinement" in result.summary:
        verdict.listings.append(_refinement(result))
    return verdict
