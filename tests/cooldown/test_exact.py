import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import ncx2

from transient.cooldown import eta_to_reach, formula_time, gas_cooling, wall_cooling
from transient.correlations.ranges import RangeWarning

XI = st.floats(-2, 5).map(lambda power: 10**power)


@pytest.mark.parametrize(
    ("xi", "etas"),
    [
        (1, (4.3, 5.4, 7.8)),
        (10, (17.1, 19.3, 23.7)),
        (100, (119.5, 125.1, 136.1)),
        (1000, (1058.6, 1075.4, 1107.3)),
    ],
)
def test_published_times_of_the_outlet_wall(xi, etas):
    assert eta_to_reach(xi, [0.9, 0.95, 0.99]) == pytest.approx(etas, abs=0.051)


@given(XI, st.floats(0.001, 0.999))
def test_the_inverse_and_the_gas_agree_with_scipy(xi, share):
    eta = eta_to_reach(xi, share)
    assert wall_cooling(xi, eta) == pytest.approx(share, abs=1e-9)
    assert gas_cooling(xi, eta) == pytest.approx(ncx2.sf(2 * xi, 2, 2 * eta), abs=1e-9)


@pytest.mark.parametrize("xi", [0.01, 3, 500, 1e5])
def test_the_gas_carries_off_exactly_the_walls_heat(xi):
    spread = 10 * np.sqrt(xi) + 40
    start = max(xi - spread, 0)
    carried = start + quad(lambda eta: 1 - gas_cooling(xi, eta), start, xi + spread, limit=200)[0]
    assert carried == pytest.approx(xi, rel=1e-7)


@given(st.floats(2, 1e5))
def test_the_formulas_mean_complete_cooling(xi):
    assert wall_cooling(xi, formula_time(1.0, 1.0, 1 / xi)) > 0.994


def test_the_formulas_meet_and_warn():
    assert formula_time(1, 100, 1) == pytest.approx(formula_time(1, 100.001, 1), rel=1e-3)
    with pytest.warns(RangeWarning, match="ξ"):
        formula_time(1, 0.5, 1)
