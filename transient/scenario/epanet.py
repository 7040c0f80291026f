"""An EPANET network as the tables of a scenario, as it stands at its first instant."""

import contextlib
import math
from pathlib import Path
from typing import Any

from transient.correlations.valves import AREA_PER_KV
from transient.scenario.epanet_file import Project, solved_project
from transient.scenario.epanet_pumps import head_curve
from transient.scenario.text import file_mistake
from transient.support.constants import GRAVITY
from transient.support.errors import listing

Keys = dict[str, Any]

_SLOWEST = 0.03  # m/s; at rest, Hazen and Williams's factor would be infinite
_LEAST_LOSS = 1e-3  # of an open valve, in velocity heads
_LEAST_HEAD = 1e-3  # m; a smaller loss is lost in the toolkit's tolerance
_SEEPAGE = 1e-2  # L/s; the toolkit's shut valves pass up to this much
_REFERENCE_VISCOSITY = 1.1e-5 * 0.3048**2  # m²/s
_HELD_SHUT = 1  # the toolkit's state of a link to a full or empty tank; it has no name for it


def _kv(bore: float, loss_coefficient: float) -> float:
    area = math.pi / 4 * bore**2 / math.sqrt(max(loss_coefficient, _LEAST_LOSS))
    return float(area / AREA_PER_KV)


def _written(value: float, unit: str) -> str:
    """Twelve figures drop the noise of the toolkit's trip through feet."""
    return f"{value:.12g} {unit}"


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "'"
    return name


class _Converter:
    def __init__(self, epanet: Project) -> None:
        self.epanet = epanet
        self.density = 1000 * epanet.getoption(epanet.SP_GRAVITY)
        self.tables: Keys = {"nodes": {}, "pipes": {}}
        self.lost: dict[str, list[str]] = {}
        nodes = range(1, epanet.getcount(epanet.NODECOUNT) + 1)
        links = range(1, epanet.getcount(epanet.LINKCOUNT) + 1)
        self.names = {*map(epanet.node_name, nodes), *map(epanet.link_name, links)}
        joined = {node for link in links for node in epanet.getlinknodes(link)}
        for index in nodes:
            if index in joined:
                self._add_node(index)
            else:
                self._note("the node, which no link joins,", epanet.node_name(index))
        for index in links:
            self._add_link(index)

    def _note(self, what: str, name: str) -> None:
        self.lost.setdefault(what, []).append(name)

    def _junction(self, name: str, index: int, head: float) -> Keys:
        epanet, node = self.epanet, Keys()
        if demand := epanet.node(index, "DEMANDFLOW"):
            kind = "outflow" if demand > 0 else "inflow"
            node = {"type": kind, "flow": _written(abs(demand), "L/s")}
        emitted, leaked = epanet.node(index, "EMITTERFLOW"), epanet.node(index, "LEAKAGEFLOW")
        if emitted + leaked > 0 and head > 0:
            area = (emitted + leaked) / 1e3 / math.sqrt(2 * GRAVITY * head)
            node["leak_area"] = _written(area, "m2")
            if leaked or (emitted and epanet.getoption(epanet.EMITEXPON) != 0.5):
                self._note("the exponent of the emitter or leak, now 0.5, at", name)
        elif leaked or epanet.node(index, "EMITTER"):
            self._note("the emitter or leak, which starts with no pressure, at", name)
        return node

    def _tank(self, name: str, index: int, level: float) -> Keys:
        sizes = {
            "level": level,
            "diameter": self.epanet.node(index, "TANKDIAM"),
            "height": self.epanet.node(index, "MAXLEVEL"),
        }
        if self.epanet.node(index, "VOLCURVE"):
            self._note("the volume curve of the tank, now a cylinder,", name)
        written = {key: _written(max(size, 1e-6), "m") for key, size in sizes.items()}
        return {"type": "surge_tank", **written}

    def _add_node(self, index: int) -> None:
        epanet, name = self.epanet, self.epanet.node_name(index)
        kind = epanet.getnodetype(index)
        elevation, head = epanet.node(index, "ELEVATION"), epanet.node(index, "HEAD")
        if kind == epanet.JUNCTION:
            node = self._junction(name, index, head - elevation)
        elif kind == epanet.RESERVOIR:
            node, elevation = {"type": "reservoir", "pressure": "0 barg"}, head
        else:
            node = self._tank(name, index, head - elevation)
        # A bare Exception is the toolkit's only way to say that a node has no coordinates.
        with contextlib.suppress(Exception):
            node["position"] = list(epanet.getcoord(index))
        self.tables["nodes"][name] = {**node, "elevation": _written(elevation, "m")}

    def _friction(self, index: int, bore: float) -> Keys:
        epanet = self.epanet
        roughness, formula = epanet.link(index, "ROUGHNESS"), epanet.getoption(epanet.HEADLOSSFORM)
        if formula == epanet.DW:
            return {"roughness": _written(roughness, "mm")}
        speed = max(epanet.link(index, "VELOCITY"), _SLOWEST)
        flow = speed * math.pi / 4 * bore**2
        if formula == epanet.HW:
            slope = 10.667 * (flow / roughness) ** 1.852 / bore**4.871
        else:
            slope = 10.236 * (roughness * flow) ** 2 / bore**5.333
        return {"friction_factor": slope * 2 * GRAVITY * bore / speed**2}

    def _before(self, section: str, name: str, ends: Keys, keys: Keys) -> None:
        """Put a device at the start of a link, with a node of its own between them."""
        joint, device = (_unused(f"{name}:{part}", self.names) for part in ("inlet", "valve"))
        self.names |= {joint, device}
        start = self.tables["nodes"][ends["from"]]
        place = {key: start[key] for key in ("elevation", "position") if key in start}
        self.tables["nodes"][joint] = place
        self.tables.setdefault(section, {})[device] = {"from": ends["from"], "to": joint, **keys}
        ends["from"] = joint

    def _pipe(self, name: str, index: int, ends: Keys) -> Keys:
        epanet, bore = self.epanet, self.epanet.link(index, "DIAMETER") / 1e3
        has_check_valve = epanet.getlinktype(index) == epanet.CVPIPE
        is_held = epanet.link(index, "PUMP_STATE") == _HELD_SHUT
        if is_held or not (has_check_valve or epanet.link(index, "STATUS")):
            self._before("valves", name, ends, {"kv": _kv(bore, 0.2), "opening": 0})
        if has_check_valve:
            self._before("check_valves", name, ends, {})
        return {
            "length": _written(epanet.link(index, "LENGTH"), "m"),
            "diameter": _written(1e3 * bore, "mm"),
            "loss_coefficient": epanet.link(index, "MINORLOSS"),
            **self._friction(index, bore),
        }

    def _pump(self, name: str, index: int, ends: Keys) -> Keys:
        epanet = self.epanet
        is_off = epanet.link(index, "PUMP_STATE") in (epanet.PUMP_CLOSED, _HELD_SHUT)
        speed = 0 if is_off else epanet.link(index, "SETTING")
        suction, delivery = (epanet.node(node, "HEAD") for node in epanet.getlinknodes(index))
        if not speed and suction > delivery:
            self._note("the stop, now a shut valve ahead of it, of the pump", name)
            self._before("valves", name, ends, {"kv": 1e5, "opening": 0})
        efficiency = epanet.link(index, "PUMP_EFFIC") or epanet.getoption(epanet.GLOBALEFFIC) / 100
        keys = {"speed": speed, "check_valve": True, "efficiency": min(max(efficiency, 0.01), 1)}
        flow = epanet.link(index, "FLOW") / (speed or 1)
        if epanet.getpumptype(index) != epanet.CONST_HP:
            return {**keys, "curve": head_curve(epanet, index, flow)}
        if flow > _SEEPAGE:
            self._note("the constant power, now a rated point, of the pump", name)
        else:
            self._note("the constant power, with no flow to rate it by, of the idle pump", name)
        head = (delivery - suction) / speed**2 if speed else 0
        return {
            **keys,
            "rated_flow": _written(max(flow, _SEEPAGE), "L/s"),
            "rated_head": _written(max(head, _LEAST_HEAD), "m"),
        }

    def _valve(self, name: str, index: int) -> tuple[str, Keys]:
        epanet, kind = self.epanet, self.epanet.getlinktype(index)
        bore, is_shut = epanet.link(index, "DIAMETER") / 1e3, not epanet.link(index, "STATUS")
        flow, head, setting, minor = (
            epanet.link(index, code) for code in ("FLOW", "HEADLOSS", "SETTING", "MINORLOSS")
        )
        # A valve that [STATUS] or a control has fixed open or shut reports no setting.
        regulates = setting > 0 or epanet.link(index, "PUMP_STATE") > epanet.PUMP_OPEN
        if kind == epanet.PRV and regulates:
            pressure = _written(self.density * GRAVITY * setting, "Pag")
            return "reducing_valves", {"kv": _kv(bore, max(minor, 0.1)), "set_pressure": pressure}
        if regulates and kind != epanet.TCV:
            self._note("the control or curve, now one fixed opening, of the valve", name)
        loss = setting if kind == epanet.TCV and regulates else minor
        if regulates and kind != epanet.TCV and abs(head) > _LEAST_HEAD and not is_shut:
            is_shut = abs(flow) < _SEEPAGE * min(1, abs(head) / 1e3)
            if not is_shut:
                loss = 2 * GRAVITY * abs(head) / (flow / 1e3 / (math.pi / 4 * bore**2)) ** 2
        return "valves", {"kv": _kv(bore, loss), "opening": 0 if is_shut else 1}

    def _add_link(self, index: int) -> None:
        epanet, name = self.epanet, self.epanet.link_name(index)
        kind = epanet.getlinktype(index)
        start, end = map(epanet.node_name, epanet.getlinknodes(index))
        ends = {"from": start, "to": end}
        if epanet.link(index, "PUMP_STATE") == _HELD_SHUT:
            self._note("the reopening, as its full or empty tank allows, of the link", name)
        if kind == epanet.PUMP:
            section, keys = "pumps", self._pump(name, index, ends)
        elif kind in (epanet.PIPE, epanet.CVPIPE):
            section, keys = "pipes", self._pipe(name, index, ends)
        else:
            section, keys = self._valve(name, index)
        self.tables.setdefault(section, {})[name] = {**ends, **keys}

    def fluid(self) -> Keys:
        kinematic = self.epanet.getoption(self.epanet.SP_VISCOS) * _REFERENCE_VISCOSITY
        return {
            "density": _written(self.density, "kg/m3"),
            "viscosity": _written(self.density * kinematic, "Pa*s"),
            "bulk_modulus": "2.19 GPa",
            "vapor_pressure": "2.34 kPa",
        }

    def notes(self) -> list[str]:
        epanet = self.epanet
        notes = [f"{what} {listing(names, 20)}" for what, names in self.lost.items()]
        counted = {"control": "CONTROLCOUNT", "rule": "RULECOUNT", "pattern": "PATCOUNT"}
        for kind, code in counted.items():
            if count := epanet.getcount(getattr(epanet, code)):
                # EPANET first looks at its rules after time zero.
                since = "" if kind == "rule" else ", beyond the state at time zero"
                notes.append(f"{count} {kind}{'s' * (count > 1)}{since}")
        if epanet.getqualtype()[0] != epanet.NONE:
            notes.append("water quality")
        if epanet.getdemandmodel()[0] == epanet.PDA:
            notes.append("pressure-driven demand; network.demands_follow_pressure is a like model")
        if not math.isclose(self.density, 1000):
            notes.append("the liquid's bulk modulus and vapor pressure: water's, unless in [fluid]")
        if not epanet.has_units:
            notes.append("a Units line, which it lacks: EPANET then takes GPM and feet")
        return notes


def epanet_tables(path: Path) -> Keys:
    with solved_project(path) as project:
        try:
            converter = _Converter(project)
        except (ArithmeticError, ValueError):
            problem = "holds a size, roughness or curve far outside any real range"
            raise file_mistake(path, problem, "Look for a zero or a slip of the units.") from None
        network = {"imported_from": path.name, "not_carried_over": converter.notes()}
        return {**converter.tables, "fluid": converter.fluid(), "network": network}
