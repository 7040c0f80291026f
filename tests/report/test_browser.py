"""The report in headless Chromium, opened as a file."""

import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

import transient
from tests.lines import ROOT
from tests.report.documents import MARKUP, sudden_stop
from transient.report.page import render

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on the PATH")

# Moves the controls as a reader would, and notes what is then drawn.
READER = """<script>
const seen = STEPS.map(([quantity, frame]) => {
  for (const [id, value, event] of [["quantity", quantity, "change"], ["time", frame, "input"]]) {
    document.getElementById(id).value = value;
    document.getElementById(id).dispatchEvent(new Event(event));
  }
  const all = (selector) => [...document.querySelectorAll(selector)];
  return {
    moment: document.getElementById("moment").value,
    curves: all("#chart polyline").map((line) => [...line.points].map((p) => [p.x, p.y])),
    texts: all("#chart text").map((t) => [t.textContent, t.getAttribute("x"), t.getAttribute("y")]),
    title: document.querySelector("h1").textContent,
    pictures: all("img").map((image) => image.complete && image.naturalWidth > 0),
    overflow: document.documentElement.scrollWidth > innerWidth,
  };
});
document.body.replaceChildren(JSON.stringify(seen));
</script>"""


def chromium(folder, text, *options):
    page = folder / "page.html"
    page.write_text(text, "utf-8")
    quiet = ("gpu", "quic", "background-networking", "component-update", "sync")
    line = [CHROMIUM, "--headless", "--no-first-run", *(f"--disable-{name}" for name in quiet)]
    line += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    line += [f"--user-data-dir={folder / 'profile'}", *options, page.as_uri()]
    return subprocess.run(line, capture_output=True, encoding="utf-8", check=True, timeout=120)


def read(folder, result, steps):
    reader = READER.replace("STEPS", json.dumps(steps))
    reader = reader.replace("<script>", "<script>onload = () => {").replace(
        "</script>", "}</script>"
    )
    dom = chromium(folder, render(result) + reader, "--dump-dom").stdout
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1]))


def against_axes(seen, curve):
    """A curve's distances and values, read off the numbers on the axes."""
    ticks = np.array([t for t in seen["texts"] if re.fullmatch(r"-?[\d.]+", t[0])], dtype=float)
    is_below = ticks[:, 2] == ticks[:, 2].max()
    x, y = np.transpose(seen["curves"][curve])
    across, up = ticks[is_below], ticks[~is_below]
    middle_of_text = up[:, 2] - 4
    return (
        np.polyval(np.polyfit(across[:, 1], across[:, 0], 1), x),
        np.polyval(np.polyfit(middle_of_text, up[:, 0], 1), y),
    )


def test_the_slider_moves_joukowskys_wave_along_the_line(tmp_path):
    result = transient.run(transient.load({**sudden_stop(end=MARKUP), "title": MARKUP}))
    frames = [int(np.abs(result["frame"] - time).argmin()) for time in (0.05, 0.15, 0.35)]
    views = read(tmp_path, result, [("Pressure", frame) for frame in frames])
    for seen, time, at_end in zip(views, (0.05, 0.15, 0.35), (20, 30, 10), strict=True):
        distance, pressure = against_axes(seen, 0)
        assert float(seen["moment"].removesuffix(" s")) == pytest.approx(time, abs=0.002)
        assert pressure[distance < 45] == pytest.approx(20, abs=0.05)
        assert pressure[distance > 55] == pytest.approx(at_end, abs=0.05)
    assert views[0]["title"] == MARKUP
    assert MARKUP[:18] in [text for text, *_ in views[0]["texts"]]
    assert views[0]["pictures"] and all(views[0]["pictures"])
    assert not views[0]["overflow"]


def test_the_slider_shows_the_wall_cooling_in_the_users_unit(tmp_path):
    celsius = {"fluid.temperature": "-178.15 degC"}
    result = transient.run(transient.load(ROOT / "scenarios" / "nitrogen_cooldown.toml", celsius))
    steps = [("Pressure", 0), ("Temperature", 0), ("Temperature", len(result["frame"]) - 1)]
    pressure, first, last = read(tmp_path, result, steps)
    assert against_axes(pressure, 0)[1][-1] == pytest.approx(1.5, abs=0.005)
    assert against_axes(first, 1)[1] == pytest.approx(293 - 273.15, abs=0.01)
    assert against_axes(last, 1)[1] == pytest.approx(result["wall_temperature"][-1] - 273.15)


def test_it_prints_on_a_few_pages_with_its_figures(stop, tmp_path):
    chromium(tmp_path, render(stop), f"--print-to-pdf={tmp_path / 'page.pdf'}")
    pdf = (tmp_path / "page.pdf").read_bytes()
    assert 2 <= len(re.findall(rb"/Type /Page\b", pdf)) <= 8
    assert pdf.count(b"/Subtype /Image") >= len(stop.plot())
