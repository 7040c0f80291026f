"""What surrounds every command: messages for errors, exit statuses and Ctrl-C."""

import contextlib
import re
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from typing import Any

import typer

from transient.support.errors import ScenarioError, SolverError, TransientError

SOLVER_FAILED, BAD_INPUT, CHECK_FAILED, INTERRUPTED = 1, 2, 3, 130
MOST_MESSAGES = 50


def printable(text: str) -> str:
    """A user's text must not reach the terminal as control codes."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def say(message: str) -> None:
    """To standard error, which leaves standard output to the verdict or the JSON."""
    print(printable(message), file=sys.stderr, flush=True)


def stop_at_once_on_interrupt(at_once: bool) -> None:
    """Python cannot see Ctrl-C during a long import or a compilation; the system can.

    So the system's handler stands until there is a draft or a progress bar to tidy up.
    """
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.SIG_DFL if at_once else signal.default_int_handler)


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    say(f"note: {message}")


@contextlib.contextmanager
def session() -> Iterator[None]:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a Windows code page has no ρ
    stop_at_once_on_interrupt(True)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            yield
    except ScenarioError as error:
        for mistake in error.mistakes[:MOST_MESSAGES]:
            say(f"error: {mistake}")
        if len(error.mistakes) > MOST_MESSAGES:
            say(f"... and {len(error.mistakes) - MOST_MESSAGES} more.")
        raise typer.Exit(BAD_INPUT) from None
    except SolverError as error:
        say(f"error: the solver failed: {error}")
        raise typer.Exit(SOLVER_FAILED) from None
    except TransientError as error:
        say(f"error: {error}")
        raise typer.Exit(BAD_INPUT) from None
    except MemoryError:
        say("error: the solver failed: it ran out of memory. Use a coarser grid.")
        raise typer.Exit(SOLVER_FAILED) from None
    except KeyboardInterrupt:
        say("Stopped. Earlier results are untouched.")
        raise typer.Exit(INTERRUPTED) from None
    finally:
        stop_at_once_on_interrupt(False)
