"""Install the package as users do, and run every analysis: `python -m tests.release`.

Each install goes into a clean environment outside the checkout, under a path with spaces and
Cyrillic letters. The install, home and cache folders are read-only while it runs.
"""

import argparse
import json
import os
import re
import shutil
import stat
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from tests.release import EXAMPLES

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EPANET = PROJECT["optional-dependencies"]["epanet"]
# A pump of 10 hp, whose flow differs if the toolkit takes it for 10 kW.
NETWORK = """[JUNCTIONS]
узел 0 0
[RESERVOIRS]
well 0
tower 100
[PIPES]
main узел tower 1000 8 120
[PUMPS]
pump well узел POWER 10
"""
IMPORT_NETWORK = """
import transient
tables = {"network": {"epanet": "сеть 1.inp"}, "analysis": {"type": "surge", "duration": "1 s"}}
pump = transient.load(tables).pumps["pump"]
print(9806.65 * pump.rated_flow * pump.rated_head / 745.7)
"""


class Failure(Exception):
    pass


def call(*line, **options):
    done = subprocess.run(
        [str(word) for word in line], capture_output=True, encoding="utf-8", **options
    )
    if done.returncode or "Traceback" in done.stderr:
        raise Failure(f"{' '.join(done.args)}\n{done.stderr[-3000:]}")
    return done.stdout


def lowest_versions():
    wanted = PROJECT["dependencies"] + EPANET
    return [re.sub(r">=([^,]+).*", r"==\1", requirement) for requirement in wanted]


def set_writable(folder, is_writable):
    for path in (folder, *folder.rglob("*")):
        if not path.is_symlink():
            mode = stat.S_IMODE(path.stat().st_mode)
            path.chmod(mode | 0o200 if is_writable else mode & ~0o222)


def bound_by_permissions():
    """The start of a command line. Root writes to read-only folders unless it gives that up."""
    if os.name != "posix" or os.geteuid():
        return []
    if not shutil.which("setpriv"):
        raise Failure("Run this as an ordinary user: root ignores read-only folders.")
    return ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]


class Install:
    def __init__(self, folder):
        self.venv, self.home, self.work = (
            folder / name for name in ("среда 1", "дом", "мои расчёты")
        )
        self.scripts = self.venv / ("Scripts" if os.name == "nt" else "bin")
        own = ("PYTHON", "TRANSIENT", "NUMBA", "MPL", "XDG")
        self.clean = {key: value for key, value in os.environ.items() if not key.startswith(own)}
        self.home.mkdir(parents=True)
        self.work.mkdir()
        call(sys.executable, "-m", "venv", self.venv, env=self.clean)

    def add(self, *requirements):
        call(self.scripts / "python", "-m", "pip", "install", *requirements, env=self.clean)

    def use(self, program, *arguments):
        folders = {"HOME": str(self.home), "TRANSIENT_CACHE": str(self.home / "кэш")}
        line = [*bound_by_permissions(), self.scripts / program, *arguments]
        return call(*line, cwd=self.work, env=self.clean | folders)

    def lock(self):
        for folder in (self.venv, self.home):
            set_writable(folder, False)
            probe = "import os, sys; print(os.access(sys.argv[1], os.W_OK))"
            if os.name == "posix" and self.use("python", "-c", probe, folder).strip() != "False":
                raise Failure(f"{folder} is still writable")

    def run_example(self, analysis):
        file, out = f"линия {analysis}.toml", self.work / f"итог {analysis}"
        self.use("transient", "new", EXAMPLES[analysis], file)
        summary = json.loads(self.use("transient", "run", file, "--out", out, "--json", "--csv"))
        if summary["analysis"] != analysis or not summary["complete"]:
            raise Failure(f"{file} did not give a complete {analysis} result")
        files = [Path(name) for name in summary["files"].values()]
        if {".h5", ".json", ".png"} - {file.suffix for file in files if file.stat().st_size}:
            raise Failure(f"{out} lacks the result, the summary or the figures")
        self.use("transient", "check", out / "result.h5")

    def import_network(self):
        (self.work / "сеть 1.inp").write_text(NETWORK, "utf-8")
        power = float(self.use("python", "-c", IMPORT_NETWORK))
        if abs(power - 10) > 0.05:
            raise Failure(f"a pump of 10 hp was imported with {power:.3g} hp")


def installable(source, folder):
    if source == "git":
        commit = call("git", "rev-parse", "HEAD", cwd=ROOT).strip()
        return f"git+{ROOT.as_uri()}@{commit}"
    call(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def passes(name, check, *arguments):
    try:
        check(*arguments)
    except Failure as failure:
        print(f"FAILED {name}: {failure}", flush=True)
        return False
    print(f"ok     {name}", flush=True)
    return True


def try_install(source, analyses, pins):
    with tempfile.TemporaryDirectory(prefix="выпуск ") as name:
        install = Install(Path(name))
        try:
            install.add(installable(source, Path(name)), *EPANET, *pins)
            install.lock()
            outcomes = [passes(f"{source}: {one}", install.run_example, one) for one in analyses]
            outcomes.append(passes(f"{source}: EPANET", install.import_network))
        finally:
            set_writable(Path(name), True)
    if not all(outcomes):
        raise Failure(f"{outcomes.count(False)} of {len(outcomes)} checks")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.release", description=__doc__)
    parser.add_argument("--source", choices=["wheel", "git"], help="default: both; git takes HEAD")
    parser.add_argument("--analyses", nargs="+", choices=EXAMPLES, default=list(EXAMPLES))
    parser.add_argument("--lowest", action="store_true", help="the lowest versions admitted")
    options = parser.parse_args()
    pins = lowest_versions() if options.lowest else []
    sources = [options.source] if options.source else ["wheel", "git"]
    outcomes = [passes(source, try_install, source, options.analyses, pins) for source in sources]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
