"""The verdict on any result."""

from importlib import import_module

from transient.results.display import figure
from transient.results.result import Result
from transient.support.errors import ResultFileError
from transient.verdict.parts import MOST_ROWS, Listing, Verdict

ANALYSES = ("surge", "cooldown", "steady", "fill", "geyser", "soak", "dead_end")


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


def _checks(result: Result) -> Listing:
    """The failures first, and then the thinnest margins."""
    checks = sorted(result.summary["checks"], key=lambda one: (one["passed"], one["margin"] or 0))
    rows: list[tuple[str, ...]] = [
        (
            one["name"].replace("_", " "),
            one["where"],
            result.display.text(one["kind"], one["value"]),
            result.display.text(one["kind"], one["limit"]),
            "–" if one["margin"] is None else f"{one['margin']:+.0%}",
            "pass" if one["passed"] else "FAIL",
        )
        for one in checks[:MOST_ROWS]
    ]
    failed = sum(not one["passed"] for one in checks)
    title = f"Checks ({failed} of {len(checks)} failed)"
    return Listing(title, ("Check", "Where", "Value", "Limit", "Margin", "Verdict"), rows)


def read_verdict(result: Result) -> Verdict:
    verdict = import_module(f"transient.verdict.{known_analysis(result)}").verdict(result)
    if result.summary["checks"]:
        verdict.listings.insert(0, _checks(result))
    if "refinement" in result.summary:
        verdict.listings.append(_refinement(result))
    return verdict
