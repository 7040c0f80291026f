import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import quad

from transient.properties.materials import built_in_material
from transient.scenario import Fluid


@pytest.mark.parametrize(
    ("alias", "name"),
    [
        ("LN2", "Nitrogen"),
        ("lox", "Oxygen"),
        ("LH2", "ParaHydrogen"),
        ("LHe", "Helium"),
        ("H2O", "Water"),
    ],
)
def test_a_liquid_exactly_at_saturation(alias, name):
    liquid = Fluid(name=alias, quality=0).liquid(1.2e5)
    density, sound = (PropsSI(key, "P", 1.2e5, "Q", 0, name) for key in "DA")
    assert (liquid.density, liquid.bulk_modulus) == pytest.approx((density, density * sound**2))


def test_constants_override_coolprop():
    liquid = Fluid(name="Water", temperature="20 degC", density="990 kg/m3").liquid(1e5)
    assert (liquid.density, liquid.vapor_pressure) == pytest.approx((990, 2339), rel=1e-3)


def test_a_mixture():
    name = "Methane[0.9]&Ethane[0.1]"
    liquid = Fluid(name=name, temperature="112 K").liquid(5e5)
    assert liquid.density == pytest.approx(PropsSI("D", "P", 5e5, "T", 112, name))


@pytest.mark.parametrize(
    ("name", "heat"), [("304", 86.6), ("316", 87.6), ("copper", 75.0), ("6061", 168.9)]
)
def test_heat_given_up_from_300_to_77_kelvin(name, heat):
    specific_heat = built_in_material(name).fits["specific_heat"]
    assert quad(specific_heat, 77, 300)[0] / 1e3 == pytest.approx(heat, abs=0.06)


def test_a_fit_holds_its_end_value_outside_its_range():
    modulus = built_in_material("304").fits["youngs_modulus"]
    assert modulus(900.0) == pytest.approx(199.53e9, rel=1e-4)
    assert not modulus.covers(900.0)
