"""The commands and snippets of each page run, in order, in an empty folder."""

import re
import shlex
import subprocess
import sys
import tomllib

import pytest

from tests.lines import ROOT, command

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_commands_and_snippets_run(page, tmp_path):
    for language, file, code in re.findall(
        r"(?ms)^```(\w*) ?(\S*)\n(.*?)^```", page.read_text("utf-8")
    ):
        if file:
            (tmp_path / file).write_text(code, "utf-8")
        elif language == "toml":
            assert tomllib.loads(code)
        elif language == "python":
            subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
        else:
            # A HOST is the reader's own; tests/study runs that command on a real cluster.
            for line in re.findall(r"(?m)^transient (?!.*HOST)(.*)", code):
                done = command(*shlex.split(line, comments=True), cwd=tmp_path)
                assert done.returncode == 0, f"{line}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]
