"""Schedules in time, and tables of one quantity against another."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any

import numpy as np

from transient.scenario.quantities import (
    FLOW,
    PRESSURE,
    SHARE,
    TEMPERATURE,
    TIME,
    Kind,
    as_written,
    field_type,
    mass_flow,
)
from transient.support.errors import quoted
from transient.support.typing import Values

MOST_POINTS = 200_000


@dataclass(frozen=True)
class Curve:
    """Linear between its points and constant outside them. Two points at one x make a jump."""

    x: tuple[float, ...]
    y: tuple[float, ...]

    @classmethod
    def constant(cls, value: float) -> "Curve":
        return cls((0.0,), (value,))

    @classmethod
    def through(cls, x: Values, y: Values) -> "Curve":
        return cls(tuple(np.asarray(x, float).tolist()), tuple(np.asarray(y, float).tolist()))

    @property
    def first(self) -> float:
        return self.y[0]

    @property
    def last(self) -> float:
        return self.y[-1]

    @property
    def varies(self) -> bool:
        return min(self.y) != max(self.y)

    def __call__(self, x: Values) -> Values:
        return np.interp(x, self.x, self.y)

    def scaled(self, factor: float) -> "Curve":
        return Curve(self.x, tuple(factor * y for y in self.y))

    def as_mass_flow(self, density: float) -> "Curve":
        return Curve(self.x, tuple(mass_flow(flow, density) for flow in self.y))

    def ramps(self) -> list[tuple[float, float, float]]:
        """Each unbroken rise or fall: where it starts, where it ends, and its change."""
        ramps: list[tuple[float, float, float]] = []
        slope = 0.0
        for (start, before), (end, after) in pairwise(zip(self.x, self.y, strict=True)):
            change = after - before
            if change * slope > 0:
                ramps[-1] = (ramps[-1][0], end, ramps[-1][2] + change)
            elif change:
                ramps.append((start, end, change))
            slope = change
        return ramps


@dataclass(frozen=True)
class CurveOf:
    """The pydantic type of a key that takes `[[x, y], ...]`, or one y if it may be constant."""

    x: Kind
    y: Kind
    may_be_constant: bool = True

    def parse(self, written: Any) -> Curve:
        if isinstance(written, Curve):
            written = self.write(written)
        if not isinstance(written, list | tuple) and self.may_be_constant:
            return Curve.constant(self.y.parse(written))
        form = f"Write a list of pairs, each {self.x.name} and {self.y.name}"
        if not isinstance(written, list | tuple) or not 0 < len(written) <= MOST_POINTS:
            raise ValueError(f"this needs from 1 to {MOST_POINTS} points. {form}")
        x, y = [], []
        for number, point in enumerate(written, 1):
            if not isinstance(point, list | tuple) or len(point) != 2:
                raise ValueError(f"point {number}, {quoted(point)}, is not a pair. {form}")
            try:
                x.append(self.x.parse(point[0]))
                y.append(self.y.parse(point[1]))
            except ValueError as error:
                raise ValueError(f"point {number}: {error}") from None
            if number > 1 and x[-1] < x[-2]:
                raise ValueError(
                    f"point {number}, at {quoted(point[0])}, comes before point {number - 1}. "
                    "List the points in rising order"
                )
        return Curve(tuple(x), tuple(y))

    def write(self, curve: Curve) -> Any:
        if len(curve.x) == 1 and self.may_be_constant:
            return as_written(curve.first)
        return [[as_written(x), as_written(y)] for x, y in zip(curve.x, curve.y, strict=True)]

    def schema(self) -> dict[str, Any]:
        pair = {"type": "array", "prefixItems": [self.x.schema(), self.y.schema()]}
        points = {"type": "array", "items": pair}
        return {"anyOf": [self.y.schema(), points]} if self.may_be_constant else points

    def __get_pydantic_core_schema__(self, _source: Any, handler: Any) -> Any:
        return handler.generate_schema(field_type(self.parse, self.write, self.schema()))


PressureSchedule = Annotated[Curve, CurveOf(TIME, PRESSURE)]
FlowSchedule = Annotated[Curve, CurveOf(TIME, FLOW)]
TemperatureSchedule = Annotated[Curve, CurveOf(TIME, TEMPERATURE)]
ShareSchedule = Annotated[Curve, CurveOf(TIME, SHARE)]
