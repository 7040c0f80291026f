"""Design checks, as a summary lists them."""

from typing import Any


def _check(
    name: str, where: str, value: float, limit: float, kind: str, spare: float, scale: float
) -> dict[str, Any]:
    return {
        "name": name,
        "where": where,
        "passed": bool(spare >= 0),
        "value": value,
        "limit": limit,
        "margin": spare / abs(scale) if scale else None,
        "kind": kind,
    }


def at_most(
    name: str, where: str, value: float, limit: float, kind: str, zero: float = 0.0
) -> dict[str, Any]:
    """The margin is the share of the limit, counted from `zero`, that is left."""
    return _check(name, where, value, limit, kind, limit - value, limit - zero)


def at_least(name: str, where: str, value: float, limit: float, kind: str) -> dict[str, Any]:
    return _check(name, where, value, limit, kind, value - limit, limit)
