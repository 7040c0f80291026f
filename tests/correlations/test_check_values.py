"""The values that the sources print, or that follow from them by hand."""

import fluids
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from transient.correlations import baker, coils, packed_beds, transfer, void
from transient.correlations import two_phase_friction as friction
from transient.correlations.ranges import RangeWarning
from transient.scenario import Fluid

QUALITIES = np.array([0.1, 0.5, 0.9])
STEAM = friction.Phases(958.0, 0.6, 2.8e-4, 1.2e-5, 0.059)


@pytest.mark.parametrize(
    ("name", "shares"),
    [
        ("helium_horizontal", (0.185, 0.338, 0.856)),
        ("helium_vertical", (0.169, 0.305, 0.749)),
        ("water", (0.144, 0.345, 0.801)),
        ("general", (0.160, 0.335, 0.770)),
    ],
)
def test_son_and_filippov_1983(name, shares):
    assert friction.son_filippov_share(QUALITIES, name) == pytest.approx(shares, abs=6e-4)


def test_mao_and_others_2010():
    liquid, vapor, viscosity = (
        PropsSI(key, "P", 8e6, "Q", x, "Water") for key, x in zip("DDV", (0, 1, 0), strict=True)
    )
    ratio, reynolds = liquid / vapor, 1200 * 0.01 / viscosity
    assert coils.mao(QUALITIES, ratio, reynolds) == pytest.approx([8.07, 20.75, 25.19], abs=0.011)
    assert coils.bi(QUALITIES, ratio, 8e6) == pytest.approx([7.24, 20.75, 28.81], abs=0.011)
    assert coils.guo(QUALITIES, 1200) == pytest.approx([4.84, 14.63, 19.36], abs=0.011)


@pytest.mark.parametrize(
    ("name", "temperature", "per_megapascal"),
    [
        ("LCH4", 112, -0.415),
        ("LOX", 90, -0.313),
        ("LAr", 88, -0.39),
        ("LN2", 77, -0.343),
        ("LH2", 21, -0.878),
        ("LHe", 4.2, -0.242),
    ],
)
def test_joule_thomson_coefficients(name, temperature, per_megapascal):
    pressure = 1.001 * PropsSI(
        "P", "T", temperature, "Q", 0, Fluid(name=name, quality=0).coolprop_name
    )
    liquid = Fluid(name=name, temperature=f"{temperature} K").liquid(max(pressure, 101_325))
    assert 1e6 * liquid.joule_thomson == pytest.approx(per_megapascal, rel=0.03)


@given(st.floats(0.2, 200), st.floats(0, 10))
def test_the_optimal_velocity_minimises_the_warming(flux, ratio):
    def warming(velocity):
        return transfer.warming_at_velocity(velocity, 2, 300, flux, 0.018, 1142, 1700, 0.7, ratio)

    best = minimize_scalar(warming, bounds=(0.01, 10), method="bounded").x
    assert transfer.optimal_velocity(flux, 0.018, 1142, 0.7, ratio) == pytest.approx(best, rel=1e-3)


def test_packed_beds():
    def factor(model, reynolds):
        return packed_beds.bed_friction(model, reynolds, 0.38)

    assert factor("regen", 10.0) == pytest.approx(factor("regen", 10.001), rel=1e-3)
    assert factor("vazisova", 300.0) / factor("ergun", 300.0) == pytest.approx(2, rel=0.1)
    drop = packed_beds.bed_pressure_drop("ergun", 0.003, 0.015, 0.035, 2e-4, 0.4, 12, 1.8e-5)
    assert drop == pytest.approx(
        fluids.Ergun(2e-4, 0.4, 0.003 / 12 / (np.pi / 4 * 0.015**2), 12, 1.8e-5, 0.035)
    )
    with pytest.warns(RangeWarning, match="zyuzko .* Reynolds"):
        factor("zyuzko", 50.0)


def test_martinelli_is_near_the_version_in_fluids():
    flow = 500 * np.pi / 4 * 0.02**2
    theirs = fluids.Lockhart_Martinelli(flow, 0.3, *STEAM[:4], 0.02) / fluids.one_phase_dP(
        flow, 958, 2.8e-4, 0.02
    )
    assert friction.martinelli(0.3, 500, 0.02, STEAM) == pytest.approx(theirs, rel=0.1)


@given(st.floats(0.01, 0.99))
def test_void_and_momentum_agree_with_fluids(quality):
    slip = void.chisholm_slip(quality, 958 / 0.6)
    fraction = void.void_fraction(quality, 958 / 0.6, slip)
    assert fraction == pytest.approx(fluids.Chisholm_voidage(quality, 958, 0.6))
    rise = fluids.two_phase_dP_acceleration(
        np.pi / 4, 1.0, 1e-12, quality, 1e-9, fraction, 958, 0.6
    )
    assert void.momentum_flux(1.0, quality, 958, 0.6, slip) - 1 / 958 == pytest.approx(
        rise, rel=1e-5
    )


@pytest.mark.parametrize(
    ("water", "air", "regime"),
    [
        (0.02, 0.5, "stratified"),
        (0.02, 8, "wavy"),
        (0.5, 3, "slug"),
        (0.1, 30, "annular"),
        (6, 1, "bubbly"),
        (1, 0.2, "plug"),
    ],
)
def test_bakers_regimes_of_air_and_water(water, air, regime):
    """Superficial velocities, in m/s, from the middle of each region of the usual maps."""
    flux = 998 * water + 1.2 * air
    assert (
        baker.baker_regime(*baker.baker_coordinates(flux, 1.2 * air / flux, 998, 1.2, 1e-3, 0.073))
        == regime
    )
