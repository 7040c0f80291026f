import os
import subprocess
import sys

import numpy as np
import pytest
from CoolProp import CoolProp

from transient.properties.table_building import fluid_tables
from transient.properties.tables import enthalpy_at, isobar, one_phase_at, saturation_at

FLUIDS = ["Nitrogen", "Oxygen", "ParaHydrogen", "Methane", "Argon", "Helium", "Water"]


@pytest.mark.parametrize("name", FLUIDS)
def test_one_phase_is_within_a_thousandth_of_coolprop(name):
    tables, state = fluid_tables(name), CoolProp.AbstractState("HEOS", name)
    rng, errors = np.random.default_rng(1), []
    for _ in range(600):
        pressure = np.exp(
            rng.uniform(*np.log([1.2 * tables.triple_pressure, 4 * tables.critical_pressure]))
        )
        hottest = (
            max(300, 1.5 * tables.critical_temperature) ** rng.random()
            + 1.3 * tables.critical_temperature
        )
        temperature = rng.uniform(
            1.15 * tables.lowest_temperature, min(hottest, tables.highest_temperature)
        )
        reduced = pressure / tables.critical_pressure, temperature / tables.critical_temperature
        if 0.5 < reduced[0] < 2.5 and 0.88 < reduced[1] < 1.25:
            continue
        state.update(CoolProp.PT_INPUTS, pressure, temperature)
        is_liquid, at = state.rhomass() > state.rhomass_critical(), isobar(tables, pressure)
        expected = [
            temperature,
            state.rhomass(),
            state.cpmass(),
            state.viscosity(),
            state.conductivity(),
        ]
        errors.append(
            np.abs(np.array(one_phase_at(tables, at, state.hmass(), is_liquid)[:5]) / expected - 1)
        )
        found = enthalpy_at(tables, pressure, temperature, is_liquid)
        assert abs(found - state.hmass()) < 1e-3 * state.cpmass() * temperature
    assert np.max(errors, axis=0)[:2].max() < 1e-3
    # CoolProp's transport models have small jumps, which a table cannot follow.
    assert np.quantile(errors, 0.98, axis=0).max() < 1e-3


@pytest.mark.parametrize("name", FLUIDS)
def test_the_saturation_line(name):
    tables = fluid_tables(name)
    for pressure in np.geomspace(
        1.01 * tables.triple_pressure, 0.98 * tables.critical_pressure, 40
    ):
        found = saturation_at(tables, isobar(tables, pressure))
        (temperature, *liquid), (_, *vapor) = (
            CoolProp.PropsSI(["T", "H", "D"], "P", pressure, "Q", x, name) for x in (0, 1)
        )
        assert (found.temperature, *found[3:5]) == pytest.approx(
            (temperature, liquid[1], vapor[1]), rel=2e-5
        )
        assert found[1:3] == pytest.approx((liquid[0], vapor[0]), abs=2e-5 * (vapor[0] - liquid[0]))


def test_two_processes_build_one_table_at_once(tmp_path):
    code = "from transient.properties.table_building import fluid_tables\n"
    code += "print(fluid_tables('Argon').vapor.sum())"
    environment = {**os.environ, "TRANSIENT_CACHE": str(tmp_path)}
    both = [
        subprocess.Popen([sys.executable, "-c", code], env=environment, stdout=subprocess.PIPE)
        for _ in "ab"
    ]
    assert [float(run.communicate()[0]) for run in both] == [fluid_tables("Argon").vapor.sum()] * 2
    assert len(list((tmp_path / "fluid_tables").iterdir())) == 1
