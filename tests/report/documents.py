"""A line with a known answer, and readers of what the commands make."""

from html.parser import HTMLParser

from typer.testing import CliRunner

from tests.lines import pipe, reservoir, surge
from transient.cli.reports import app

MARKUP = "</script><b>x</b> $a^$ & {{7*7}}"


def sudden_stop(velocity=1.0, end="valve", **keys):
    """Water from 20 bar stops at 0.1 s. By Joukowsky the end then sees 10 bar more for each m/s
    until 0.3 s, as much less until 0.5 s, and so on; a wave takes 0.1 s to cross the 100 m."""
    flow = f"{velocity * 7.853981634} kg/s"
    schedule = [["0.1 s", flow], ["0.1001 s", "0 kg/s"]]
    nodes = {"tank": reservoir(20), end: {"type": "outflow", "flow": schedule}}
    analysis = {"duration": "0.9 s", "time_step": "1 ms"}
    return surge(nodes, {"line": pipe("tank", end, **keys)}, analysis)


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


class Page(HTMLParser):
    """The tags of a page, and the text that a reader sees in each section."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self._section, self._hidden = [], {}, "top", False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._hidden = tag in ("script", "style")
        if tag == "section":
            self._section = dict(attributes)["id"]

    def handle_data(self, data):
        if not self._hidden:
            self.text[self._section] = f"{self.text.get(self._section, '')} {data.strip()}"
