import pytest

import transient
from tests.lines import ROOT
from tests.report.documents import sudden_stop

EXAMPLES = {
    "surge": "lox_line",
    "cooldown": "nitrogen_cooldown",
    "steady": "manifold",
    "fill": "nitrogen_fill",
    "geyser": "geyser",
    "soak": "valve_soak",
    "dead_end": "gas_pocket",
}


@pytest.fixture(scope="session", params=EXAMPLES)
def stored(request, tmp_path_factory):
    """The result.h5 of an example of each analysis."""
    result = transient.run(ROOT / "scenarios" / f"{EXAMPLES[request.param]}.toml")
    assert result.summary["analysis"] == request.param
    return result.save(tmp_path_factory.mktemp(request.param))


@pytest.fixture(scope="session")
def stop():
    return transient.run(transient.load(sudden_stop()))
