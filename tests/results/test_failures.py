"""Damaged files, and disks that will not take a result."""

import json
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import transient
from tests.lines import JOUKOWSKY, command

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def result():
    return transient.open_result(STORED / "surge.h5")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_a_file_cut_anywhere_is_refused_and_left_alone(result, tmp_path):
    path = result.save(tmp_path)
    whole = path.read_bytes()
    for size in np.linspace(0, len(whole) - 1, 40, dtype=int):
        path.write_bytes(whole[:size])
        with pytest.raises(transient.ResultFileError, match=r"cut short|not HDF5"):
            transient.open_result(path)
        assert path.read_bytes() == whole[:size]


def test_a_hole_in_an_array_or_a_changed_digit_is_noticed(result, tmp_path):
    path = result.save(tmp_path)
    whole, array = path.read_bytes(), result["node_pressure"].tobytes()
    for damaged in (
        whole.replace(array, bytes(64) + array[64:]),
        whole.replace(b'"max_pressure": ', b'"max_pressure":9', 1),
    ):
        path.write_bytes(damaged)
        with pytest.raises(transient.ResultFileError, match="damaged"):
            transient.open_result(path)


def test_a_file_with_no_checksum_opens(result, tmp_path):
    with h5py.File(result.save(tmp_path), "r+") as file:
        del file.attrs["checksum"]
    assert np.array_equal(transient.open_result(tmp_path)["pressure"], result["pressure"])


def test_a_result_that_another_program_added_to_is_refused(result, tmp_path):
    with h5py.File(result.save(tmp_path), "r+") as file:
        file.create_group("mine")
    with pytest.raises(transient.ResultFileError, match=r"result\.h5"):
        transient.open_result(tmp_path)


@pytest.mark.parametrize("held", ["histories.csv", "result.h5", "summary.json"])
def test_a_file_held_open_leaves_the_whole_earlier_run(result, tmp_path, monkeypatch, held):
    result.save(tmp_path, csv=True)
    before, move = contents(tmp_path), Path.replace

    def as_windows_does(source, target):
        if tmp_path / held in (source, target):
            raise PermissionError(13, "in use")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", as_windows_does)
    with pytest.raises(transient.ResultFileError, match="Earlier results are untouched"):
        transient.open_result(STORED / "steady.h5").save(tmp_path)
    assert contents(tmp_path) == before


def test_a_folder_that_cannot_be_made_is_named(result, tmp_path):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(transient.ResultFileError, match=r"taken.*cannot write there"):
        result.save(tmp_path / "taken" / "run")
    assert contents(tmp_path) == {"taken": b"mine"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_on_a_full_disk_the_answer_is_still_printed(tmp_path):
    import resource

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    expected = transient.run(transient.load(JOUKOWSKY))
    expected.save(tmp_path)
    before = contents(tmp_path)
    arguments = ("run", JOUKOWSKY, "--out", tmp_path, "--json", "--no-plots")
    done = command(*arguments, preexec_fn=fill_the_disk)
    assert done.returncode == 2
    assert "cannot write there" in done.stderr and "Traceback" not in done.stderr
    assert json.loads(done.stdout)["results"] == expected.summary["results"]
    assert contents(tmp_path) == before
