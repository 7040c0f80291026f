import csv
import errno
import json
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

import transient
from tests.lines import CASES, pipe, reservoir, run_case, surge
from transient.plotting.route import route_of
from transient.results.result import Variable


@pytest.fixture
def result():
    return run_case("surge/methane_loop")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_xarray_reads_the_file_as_it_is(result, tmp_path):
    with xarray.open_dataset(result.save(tmp_path), engine="h5netcdf") as data:
        assert data.pressure.dims == ("frame", "point")
        assert data.node_pressure.units == "Pa"
        peak = float(data.node_pressure.sel(node="east").max())
    assert peak == result.summary["nodes"]["east"]["max_pressure"]


def test_a_run_is_repeated_from_its_file(result, tmp_path):
    again = transient.run(transient.open_result(result.save(tmp_path)).scenario)
    assert np.array_equal(again["node_pressure"], result["node_pressure"])


def test_names_stay_text_in_figures_and_csv(tmp_path):
    name = "=1+$x_{$ <b>"
    line = surge(
        {name: reservoir(5), "_b": {}}, {"@p": pipe(name, "_b")}, title="$\\nonsense$ [red]"
    )
    result = transient.run(line)
    result.save(tmp_path, plots=True, csv=True)
    with (tmp_path / "profile.csv").open() as file:
        assert next(csv.DictReader(file))["point_pipe"] == "'@p"
    labels = [
        text.get_text() for text in result.plot()["histories"].axes[0].get_legend().get_texts()
    ]
    assert labels[:2] == [name, "_b"]


def test_csv_holds_the_histories(result, tmp_path):
    result.save(tmp_path, csv=True)
    with (tmp_path / "histories.csv").open() as file:
        column = [float(row["node_pressure.east [Pa]"]) for row in csv.DictReader(file)]
    assert column == result.series("node_pressure", "east").tolist()


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "full"), KeyboardInterrupt()])
def test_a_failed_save_leaves_the_previous_result(result, tmp_path, monkeypatch, failure):
    result.save(tmp_path, csv=True)
    before = contents(tmp_path)

    def fail(*_):
        raise failure

    monkeypatch.setattr(Path, "write_text", fail)
    with pytest.raises((transient.ResultFileError, KeyboardInterrupt)):
        run_case("surge/lox_line").save(tmp_path)
    assert contents(tmp_path) == before


def test_files_of_an_earlier_run_go_and_the_users_own_stay(result, tmp_path):
    result.save(tmp_path, csv=True)
    (tmp_path / "mine.csv").touch()
    result.save(tmp_path)
    assert set(contents(tmp_path)) == {"result.h5", "summary.json", "mine.csv"}
    assert json.loads((tmp_path / "summary.json").read_text()) == result.summary


def test_files_that_are_not_results_get_a_clear_message(result, tmp_path):
    path = result.save(tmp_path)
    whole = path.read_bytes()

    def message():
        with pytest.raises(transient.ResultFileError) as caught:
            transient.open_result(path)
        return str(caught.value)

    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    assert "newer format" in message()
    h5py.File(path, "w").close()
    assert "not a result" in message()
    path.write_bytes(whole[: len(whole) // 2])
    assert "cut short" in message()
    path.write_text("title = 1")
    assert "not HDF5" in message()


def test_no_nan_reaches_a_result():
    scenario = transient.load(CASES / "surge" / "joukowsky.toml")
    with pytest.raises(transient.SolverError, match="peak"):
        transient.Result.of(scenario, {"results": {"peak": np.nan}}, {})
    with pytest.raises(transient.SolverError, match="time"):
        transient.Result.of(scenario, {}, {"time": Variable(("time",), np.array([np.inf]))})


def test_a_route_runs_against_a_pipes_own_direction(result):
    route = route_of(result, ["tank", "south", "arm_a"])
    assert route.nodes[-1] == ("arm_a", 310 + 97 + 88 + 46)
    at_nodes = [result.summary["nodes"][name]["initial_pressure"] for name, _ in route.nodes]
    linear = np.interp(route.distance, [distance for _, distance in route.nodes], at_nodes)
    assert result["pressure"][0, route.points] == pytest.approx(linear)
