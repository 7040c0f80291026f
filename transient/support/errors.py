"""The errors that a user can meet. Anything else that escapes is a bug."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any


class TransientError(Exception):
    """Base of every error that transient raises on purpose."""


@dataclass(frozen=True)
class Mistake:
    """One thing wrong with the input: where it is, what it is, and a likely fix."""

    key: str
    problem: str
    fix: str = ""
    source: str = ""

    def __str__(self) -> str:
        text = ": ".join(part for part in (self.source, self.key, self.problem) if part)
        return f"{text}. {self.fix}" if self.fix else text


class ScenarioError(TransientError, ValueError):
    """Bad input. `mistakes` has one entry for each thing to correct."""

    def __init__(self, *mistakes: Mistake) -> None:
        super().__init__(*mistakes)
        self.mistakes = mistakes

    def __str__(self) -> str:
        return "\n".join(map(str, self.mistakes))


class SolverError(TransientError):
    """A solve failed. `partial` is the Result up to that moment, where the analysis keeps one."""

    partial: Any = None


class ResultFileError(TransientError):
    """A result could not be read or written."""


def refusal(key: str, problem: str, fix: str = "") -> ScenarioError:
    return ScenarioError(Mistake(key, problem, fix))


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` is most likely a misspelling of."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    matches = get_close_matches(word.lower()[:80], by_lower_case, n=1)
    return by_lower_case[matches[0]] if matches else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    if match := closest(word, choices):
        return f'Did you mean "{match}"?'
    return f"Choose from: {listing(choices, 25)}." if choices else ""


def listing(names: Iterable[str], most: int = 5) -> str:
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = str(value)
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'
