"""The [study] table: many runs of the scenario, written as on the command line."""

from typing import Annotated, Literal

from pydantic import Field

from transient.scenario.table import Table


class _Study(Table):
    vary: tuple[str, ...]
    outputs: tuple[str, ...] = ()


class Sweep(_Study):
    """A grid of runs. Each of `vary` is KEY=LOW:HIGH:COUNT or KEY=A,B,C."""

    type: Literal["sweep"] = "sweep"


class Solve(_Study):
    """The value in `vary`, KEY=LOW:HIGH, that meets the `target`, OUTPUT=VALUE."""

    type: Literal["solve"] = "solve"
    target: str
    points: Annotated[int, Field(strict=True)] | None = None


class Uncertainty(_Study):
    """Runs drawn from distributions. Each of `vary` is like KEY=normal(MEAN, DEVIATION)."""

    type: Literal["uncertainty"] = "uncertainty"
    samples: Annotated[int, Field(strict=True)] | None = None
    seed: Annotated[int, Field(strict=True)] | None = None


Study = Annotated[Sweep | Solve | Uncertainty, Field(discriminator="type")]
