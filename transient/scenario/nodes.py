"""The [nodes.NAME] tables."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Tag

from transient.scenario.curves import FlowSchedule, PressureSchedule
from transient.scenario.quantities import Elevation
from transient.scenario.table import Table


class BaseNode(Table):
    elevation: Elevation = 0.0


class Junction(BaseNode):
    """Joins links. On a single pipe it is a dead end."""

    type: Literal["junction"] = "junction"


class Reservoir(BaseNode):
    """Fixes the static pressure, with no entrance loss."""

    type: Literal["reservoir"] = "reservoir"
    pressure: PressureSchedule


class Inflow(BaseNode):
    """Feeds a given flow into the line."""

    type: Literal["inflow"] = "inflow"
    flow: FlowSchedule


class Outflow(BaseNode):
    """Draws a given flow from the line."""

    type: Literal["outflow"] = "outflow"
    flow: FlowSchedule


def _node_type(node: Any) -> str:
    if isinstance(node, Mapping):
        return str(node.get("type", "junction"))
    return getattr(node, "type", "junction")


Node = Annotated[
    Annotated[Junction, Tag("junction")]
    | Annotated[Reservoir, Tag("reservoir")]
    | Annotated[Inflow, Tag("inflow")]
    | Annotated[Outflow, Tag("outflow")],
    Discriminator(_node_type),
]
