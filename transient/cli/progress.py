"""Signs of life on standard error: a bar for a long run, and a line when a kernel compiles."""

import contextlib
import time
from collections.abc import Iterator
from typing import Any

from numba.core import event
from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.progress import Progress as Bar

from transient.cli.session import say, stop_at_once_on_interrupt
from transient.support.typing import Progress

BAR_AFTER_SECONDS = 0.5


class _CompileNotice(event.Listener):
    given = False

    def on_start(self, _event: Any) -> None:
        if not self.given:
            say("Compiling the solver. Only the first run waits for this.")
        self.given = True

    def on_end(self, _event: Any) -> None:
        pass


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    console = Console(stderr=True)
    columns = TextColumn(label), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    bar = Bar(*columns, console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task(label, total=1.0)
    began: list[float] = []

    def report(share: float) -> None:
        if not began:
            began.append(time.monotonic())
            stop_at_once_on_interrupt(False)
        elif time.monotonic() - began[0] > BAR_AFTER_SECONDS:
            bar.start()
        bar.update(task, completed=share)

    try:
        with event.install_listener("numba:compile", _CompileNotice()):
            yield report
    finally:
        if bar.live.is_started:
            bar.stop()
        stop_at_once_on_interrupt(False)
