import json
import os
import subprocess
import sys

import pytest

from tests.lines import ROOT


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on a process")
def test_damaged_input_is_read_or_refused_within_limits():
    line = [sys.executable, "-m", "tests.scenario.fuzz", "1", "500"]
    one_thread = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}  # each reserves memory
    done = subprocess.run(line, cwd=ROOT, env=one_thread, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert set(json.loads(done.stdout)) == {
        f"{reader} {outcome}"
        for reader in ("table", "scenario", "quantity")
        for outcome in ("read", "refused")
    }
