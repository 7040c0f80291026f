import json

import numpy as np
import pytest
import xarray
from typer.testing import CliRunner

import transient
from tests.lines import ROOT
from tests.study.lines import FLOW, PEAK, TANK, joukowsky, line, rows_of
from transient.cli.main import app
from transient.study.evaluation import describe_job, evaluate

EXAMPLE = ROOT / "scenarios" / "closing_time_study.toml"


def test_a_grid_follows_joukowsky_in_every_file_and_failed_runs_are_rows(tmp_path):
    vary = {FLOW: "1 kg/s:4 kg/s:4", TANK: ["20 bar", "2500 kPa", "30 bar", "-1 bar"]}
    study = transient.sweep(line(), vary, outputs=["nodes.valve.max_pressure"], out=tmp_path)
    rows = rows_of(tmp_path / "sweep.csv")
    assert [row["status"] for row in rows] == ["ok", "ok", "ok", "failed"] * 4
    for row in rows:
        if row["status"] == "ok":
            exact = joukowsky(float(row[FLOW]), float(row[TANK]))
            assert float(row[PEAK]) == pytest.approx(exact, rel=1e-5)
        else:
            assert "out of range" in row["reason"] and row[PEAK] == ""
    with xarray.open_dataset(tmp_path / "sweep.h5") as data:
        peaks = data["nodes.valve.max_pressure"]
        assert peaks.attrs["units"] == data[TANK].attrs["units"] == "Pa"
        assert peaks.sel({FLOW: 2, TANK: 25e5}) == pytest.approx(joukowsky(2, 25e5), rel=1e-5)
    assert study.summary["failed"] == 4
    assert study.summary["outputs"]["nodes.valve.max_pressure"]["max_at"] == {FLOW: 4, TANK: 30e5}
    (figure,) = study.plot().values()
    cells = figure.axes[0].collections[0].get_array()
    assert cells.mask[0].all()  # rows rise with the pressure
    assert cells[2, 1] == pytest.approx(joukowsky(2, 25e5) / 1e5, rel=1e-5)


def test_joined_keys_move_together_and_names_stay_text(tmp_path):
    name = "=$\\frac$<b>"
    tables = line(title="$\\nothing{$")
    tables["pipes"] = {name: tables["pipes"]["line"]}
    heights = "nodes.tank.elevation,nodes.outlet.elevation,nodes.valve.elevation"
    vary = {
        heights: "0 m:300 m:2",
        f"pipes.{name}.material": "304,316",
        "title": ["=1+1", "$\\bad{$"],
    }
    study = transient.sweep(tables, vary, out=tmp_path, plots=True, workers=1)
    assert study[PEAK] == pytest.approx(np.full(8, joukowsky(5)), rel=1e-5)
    assert any("title changes no result" in warning for warning in study.summary["warnings"])
    first = rows_of(tmp_path / "sweep.csv")[0]
    assert (first["title"], first["results.max_pressure_pipe"]) == ("'=1+1", f"'{name}")
    figure = study.plot()["max_pressure"]
    figure.savefig(tmp_path / "again.svg")  # as mathematics, these names would raise
    assert figure.get_suptitle() == tables["title"]


def test_a_misspelt_output_stops_the_study_at_its_first_runs():
    shares = []
    with pytest.raises(transient.ScenarioError, match=PEAK):
        transient.sweep(
            line(),
            {FLOW: "1 kg/s:4 kg/s:500"},
            outputs=["results.max_presure"],
            workers=1,
            progress=shares.append,
        )
    assert max(shares) == 0


def test_the_study_in_a_file_equals_single_runs(tmp_path):
    arguments = ["study", str(EXAMPLE), "--out", str(tmp_path), "--json", "--no-plots"]
    assert json.loads(CliRunner().invoke(app, arguments).stdout)["runs"] == 57
    row = rows_of(tmp_path / "sweep.csv")[11]
    single = transient.load(EXAMPLE, {"valves.main.closing_time": "0.5 s", FLOW: "16 kg/s"})
    assert float(row[PEAK]) == transient.run(single).summary["results"]["max_pressure"]
    assert "highest" in CliRunner().invoke(app, [*arguments[:4], "--no-plots"]).stdout


def test_a_job_needs_no_files(tmp_path):
    table = tmp_path / "stroke.csv"
    table.write_text("time (s),opening\n0,1\n0.01,0\n")
    job = describe_job(transient.load(line(), {"valves.main.opening": str(table)}), [])
    table.unlink()
    assert evaluate(job, {FLOW: "2 kg/s"})[PEAK] == pytest.approx(joukowsky(2), rel=1e-5)
    with pytest.raises(transient.TransientError, match="another version"):
        evaluate(json.dumps({**json.loads(job), "code": "other"}), {})
