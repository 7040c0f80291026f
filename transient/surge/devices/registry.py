"""The list of devices. A new one is named in each part of this file, and nowhere else."""

from typing import NamedTuple

from transient.support.compiled import inlined
from transient.support.typing import Records
from transient.surge.devices.base import Device, Site
from transient.surge.devices.valve import Valve, prepare_valve
from transient.surge.records import State

KINDS: dict[str, type[Device]] = {"valves": Valve}


class Devices(NamedTuple):
    valves: Records


def gather_devices(site: Site) -> list[Device]:
    return [device for kind in KINDS.values() for device in kind.gather(site)]


@inlined
def prepare_devices(state: State, time: float) -> None:
    """Set each link's law for this step."""
    devices, links = state.devices, state.links
    for valve in devices.valves:
        prepare_valve(valve, links[valve.link], state.curves, time)
