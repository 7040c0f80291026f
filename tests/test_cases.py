"""Scenarios with known answers: exact, measured, or from an independent calculation."""

import pytest

from tests.expectations import evaluate, expectations
from tests.lines import CASES

JUDGED = [case for case in sorted(CASES.rglob("*.toml")) if expectations(case)]


@pytest.mark.parametrize("case", JUDGED, ids=lambda case: f"{case.parent.name}/{case.stem}")
def test_case(case):
    assert [line for line in expectations(case) if not evaluate(case, line)] == []
