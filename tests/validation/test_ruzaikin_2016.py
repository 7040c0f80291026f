import numpy as np
import pytest

from tests.validation import manifold
from tests.validation.table import PAGE
from transient.correlations.two_phase_friction import friedel


def test_the_papers_calculated_values():
    assert manifold.drops() == pytest.approx(manifold.CALCULATED, rel=0.05)


def test_friedel_predicts_the_two_phase_rows_from_the_liquid_ones():
    assert np.abs(manifold.two_phase_errors(friedel)).mean() < 0.15


def test_the_page_holds_the_table():
    assert manifold.table() in PAGE.read_text("utf-8")
