"""Opening an EPANET file with its toolkit, in SI units and solved for its first instant."""

import contextlib
import re
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from transient.scenario.text import file_mistake, read_text
from transient.support.errors import ScenarioError


class Project:
    """The toolkit's functions with the project filled in, and its constants."""

    def __init__(self, toolkit: Any) -> None:
        self.toolkit, self.handle = toolkit, toolkit.createproject()

    def __getattr__(self, name: str) -> Any:
        member = getattr(self.toolkit, name)
        return (lambda *arguments: member(self.handle, *arguments)) if callable(member) else member


def _complaint(path: Path, report: Path, error: Exception) -> ScenarioError:
    """The toolkit raises a bare Exception, and writes the lines at fault to its report."""
    text = report.read_text("utf-8", "replace") if report.exists() else ""
    details = [" ".join(found.split()) for found in re.findall(r"Error (?!200)\d+:.*\n?.*", text)]
    return file_mistake(
        path, f"EPANET refuses it: {'; '.join(details[:3]) or error}"[:600], "Correct the file."
    )


@contextlib.contextmanager
def solved_project(path: Path) -> Iterator[Project]:
    try:
        from epanet import toolkit
    except ImportError:
        fix = 'In the project\'s folder: pip install ".[epanet]", or: pip install owa-epanet'
        raise file_mistake(path, "reading it needs the EPANET toolkit", fix) from None
    # Nothing in the file may make the toolkit read or write any other.
    text = re.sub(
        r"(?im)^[ \t]*(hydraulics|file|map)[ \t]+(use[ \t]|save[ \t]|\S*[./\\]).*$",
        "",
        read_text(path),
    )
    project = Project(toolkit)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        copy, report = Path(folder) / "network.inp", Path(folder) / "network.rpt"
        copy.write_text(text, "utf-8")
        try:
            project.open(str(copy), str(report), "")
            project.setflowunits(project.LPS)
            project.setoption(project.PRESS_UNITS, project.METERS)
            project.setoption(project.ACCURACY, 1e-5)
            project.setoption(project.TRIALS, 500)
            project.openH()
            project.initH(project.NOSAVE)
            project.runH()
        except Exception as error:
            with contextlib.suppress(Exception):
                project.close()
            toolkit.deleteproject(project.handle)
            raise _complaint(path, report, error) from None
        project.has_units = (
            re.search(r"(?im)^\s*units\s+(cfs|gpm|mgd|imgd|afd|lps|lpm|mld|cm[hds]|si)\b", text)
            is not None
        )  # type: ignore[attr-defined]
        try:
            yield project
        finally:
            project.closeH()
            project.close()
            toolkit.deleteproject(project.handle)
