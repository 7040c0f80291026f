"""An EPANET network as the tables of a scenario, as it stands at its first instant."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from transient.correlations.valves import AREA_PER_KV
from transient.scenario.epanet_file import Project, solved_project
from transient.support.constants import GRAVITY
from transient.support.errors import listing

_SLOWEST = 0.03  # m/s; at rest, Hazen and Williams's factor would be infinite
_LEAST_LOSS = 1e-3  # of an open valve, in velocity heads
_REFERENCE_VISCOSITY = 1.1e-5 * 0.3048**2  # m²/s


def _kv(bore: float, loss_coefficient: float) -> float:
    return math.pi / 4 * bore**2 / math.sqrt(max(loss_coefficient, _LEAST_LOSS)) / AREA_PER_KV


class _Converter:
    def __init__(self, project: Project) -> None:
        self.epanet = project
        self.density = 1000 * project.getoption(project.SP_GRAVITY)
        self.tables: dict[str, Any] = {"nodes": {}, "pipes": {}}
        self.lost: dict[str, list[str]] = {}

    def note(self, what: str, name: str) -> None:
        self.lost.setdefault(what, []).append(name)

    def _gauge(self, head: float) -> str:
        return f"{self.density * GRAVITY * head!r} Pag"

    def _junction(self, name: str, index: int) -> dict[str, Any]:
        epanet, node = self.epanet, dict[str, Any]()
        demand = epanet.getnodevalue(index, epanet.DEMANDFLOW)
        if demand:
            node = {"type": "outflow" if demand > 0 else "inflow", "flow": f"{abs(demand)!r} L/s"}
        leaking = sum(
            epanet.getnodevalue(index, part) for part in (epanet.EMITTERFLOW, epanet.LEAKAGEFLOW)
        )
        head = epanet.getnodevalue(index, epanet.HEAD) - epanet.getnodevalue(
            index, epanet.ELEVATION
        )
        if leaking > 0 and head > 0:
            node["leak_area"] = f"{leaking / 1e3 / math.sqrt(2 * GRAVITY * head)!r} m2"
            if epanet.getoption(epanet.EMITEXPON) != 0.5 or epanet.getnodevalue(
                index, epanet.LEAKAGEFLOW
            ):
                self.note("the exponent of the emitter or leak, now 0.5, at", name)
        elif epanet.getnodevalue(index, epanet.EMITTER):
            self.note("the emitter, which starts with no pressure, at", name)
        return node

    def add_node(self, index: int) -> None:
        epanet, name = self.epanet, self.epanet.getnodeid(index)
        kind, elevation = epanet.getnodetype(index), epanet.getnodevalue(index, epanet.ELEVATION)
        head = epanet.getnodevalue(index, epanet.HEAD)
        if kind == epanet.JUNCTION:
            node = self._junction(name, index)
        elif kind == epanet.RESERVOIR:
            node, elevation = {"type": "reservoir", "pressure": "0 barg"}, head
        else:
            sizes = {
                "level": head - elevation,
                "diameter": epanet.getnodevalue(index, epanet.TANKDIAM),
                "height": epanet.getnodevalue(index, epanet.MAXLEVEL),
            }
            node = {
                "type": "surge_tank",
                **{key: f"{max(size, 1e-6)!r} m" for key, size in sizes.items()},
            }
            if epanet.getnodevalue(index, epanet.VOLCURVE):
                self.note("the volume curve of the tank, now a cylinder,", name)
        try:
            node["position"] = list(epanet.getcoord(index))
        except Exception:  # the toolkit's only way to say that a node has no coordinates
            node.pop("position", None)
        self.tables["nodes"][name] = {**node, "elevation": f"{elevation!r} m"}

    def _friction(self, index: int, bore: float) -> dict[str, Any]:
        epanet = self.epanet
        roughness, formula = (
            epanet.getlinkvalue(index, epanet.ROUGHNESS),
            epanet.getoption(epanet.HEADLOSSFORM),
        )
        if formula == epanet.DW:
            return {"roughness": f"{roughness!r} mm"}
        speed, area = (
            max(epanet.getlinkvalue(index, epanet.VELOCITY), _SLOWEST),
            math.pi / 4 * bore**2,
        )
        if formula == epanet.HW:
            slope = 10.667 * (speed * area / roughness) ** 1.852 / bore**4.871
        else:
            slope = 10.236 * (roughness * speed * area) ** 2 / bore**5.333
        return {"friction_factor": slope * 2 * GRAVITY * bore / speed**2}

    def _before(self, section: str, name: str, ends: dict[str, str], keys: dict[str, Any]) -> None:
        """Put a device at the start of a link, with a node of its own between them."""
        joint, start = f"{name}:inlet", self.tables["nodes"][ends["from"]]
        self.tables["nodes"][joint] = {
            key: start[key] for key in ("elevation", "position") if key in start
        }
        self.tables.setdefault(section, {})[f"{name}:valve"] = {
            "from": ends["from"],
            "to": joint,
            **keys,
        }
        ends["from"] = joint

    def _pump_curve(self, name: str, index: int) -> dict[str, Any]:
        epanet = self.epanet
        if epanet.getpumptype(index) == epanet.CONST_HP:
            self.note("the constant power, now a rated point, of the pump", name)
            flow, head = (
                epanet.getlinkvalue(index, epanet.FLOW),
                -epanet.getlinkvalue(index, epanet.HEADLOSS),
            )
            return {
                "rated_flow": f"{max(flow, 1e-3)!r} L/s",
                "rated_head": f"{max(head, 1e-3)!r} m",
            }
        curve = epanet.getheadcurveindex(index)
        points = [
            epanet.getcurvevalue(curve, point + 1) for point in range(epanet.getcurvelen(curve))
        ]
        if epanet.getpumptype(index) == epanet.POWER_FUNC:
            (flow, head), *_ = points
            (_, shut_off), middle, last = (
                points if len(points) == 3 else ((0, 1.33334 * head), (flow, head), (2 * flow, 0))
            )
            power = math.log((shut_off - last[1]) / (shut_off - middle[1])) / math.log(
                last[0] / middle[0]
            )
            flows = np.linspace(
                0, middle[0] * (shut_off / (shut_off - middle[1])) ** (1 / power), 81
            ).tolist()
            points = [
                (q, shut_off - (shut_off - middle[1]) * (q / middle[0]) ** power) for q in flows
            ]
        return {"curve": [[f"{flow!r} L/s", f"{head!r} m"] for flow, head in points]}

    def _valve(
        self, name: str, index: int, bore: float, is_shut: bool
    ) -> tuple[str, dict[str, Any]]:
        epanet, kind = self.epanet, self.epanet.getlinktype(index)
        flow, head, setting, minor = (
            epanet.getlinkvalue(index, key)
            for key in (epanet.FLOW, epanet.HEADLOSS, epanet.SETTING, epanet.MINORLOSS)
        )
        regulates = epanet.getlinkvalue(index, epanet.INITSTATUS) > 1
        if kind == epanet.PRV and regulates:
            head = setting * 1000 / self.density
            return "reducing_valves", {
                "kv": _kv(bore, max(minor, 0.1)),
                "set_pressure": self._gauge(head),
            }
        if regulates and kind not in (epanet.TCV, epanet.PCV):
            self.note("the control, now held at its first opening, of the valve", name)
        speed = abs(flow) / 1e3 / (math.pi / 4 * bore**2)
        loss = setting if kind == epanet.TCV and regulates else minor
        if speed > 1e-3 and abs(head) > 1e-3 and not is_shut:
            loss = 2 * GRAVITY * abs(head) / speed**2
        return "valves", {"kv": _kv(bore, loss), "opening": 0 if is_shut else 1}

    def add_link(self, index: int) -> None:
        epanet, name = self.epanet, self.epanet.getlinkid(index)
        kind, nodes = epanet.getlinktype(index), epanet.getlinknodes(index)
        ends = dict(zip(("from", "to"), map(epanet.getnodeid, nodes), strict=True))
        is_shut, bore = (
            not epanet.getlinkvalue(index, epanet.STATUS),
            epanet.getlinkvalue(index, epanet.DIAMETER) / 1e3,
        )
        if kind == epanet.PUMP:
            is_off = epanet.getlinkvalue(index, epanet.PUMP_STATE) == epanet.PUMP_CLOSED
            section, speed = "pumps", 0 if is_off else epanet.getlinkvalue(index, epanet.SETTING)
            keys = {**self._pump_curve(name, index), "speed": speed, "check_valve": True}
            suction, delivery = (epanet.getnodevalue(node, epanet.HEAD) for node in nodes)
            if is_off and suction > delivery:
                self._before("valves", name, ends, {"kv": 1e5, "opening": 0})
        elif kind in (epanet.PIPE, epanet.CVPIPE):
            length, minor = (
                epanet.getlinkvalue(index, key) for key in (epanet.LENGTH, epanet.MINORLOSS)
            )
            section, keys = (
                "pipes",
                {
                    "length": f"{length!r} m",
                    "diameter": f"{1e3 * bore!r} mm",
                    "loss_coefficient": minor,
                },
            )
            keys |= self._friction(index, bore)
            if kind == epanet.CVPIPE:
                self._before("check_valves", name, ends, {})
            elif is_shut:
                self._before("valves", name, ends, {"kv": _kv(bore, 0.2), "opening": 0})
        else:
            section, keys = self._valve(name, index, bore, is_shut)
        self.tables.setdefault(section, {})[name] = {**ends, **keys}

    def notes(self) -> list[str]:
        epanet, notes = (
            self.epanet,
            [f"{what} {listing(names)}" for what, names in self.lost.items()],
        )
        counted = {
            "control": epanet.CONTROLCOUNT,
            "rule": epanet.RULECOUNT,
            "pattern": epanet.PATCOUNT,
        }
        notes += [
            f"{count} {kind}{'s' * (count > 1)}, beyond the state at time zero"
            for kind, code in counted.items()
            if (count := epanet.getcount(code))
        ]
        notes += ["water quality"] if epanet.getqualtype()[0] != epanet.NONE else []
        if epanet.getdemandmodel()[0] == epanet.PDA:
            notes.append(
                "pressure-driven demand; set network.demands_follow_pressure for a like model"
            )
        return notes + (
            []
            if epanet.has_units
            else ["a Units line, which it lacks: EPANET then takes GPM and feet"]
        )


def epanet_tables(path: Path) -> dict[str, Any]:
    with solved_project(path) as project:
        converter = _Converter(project)
        for index in range(project.getcount(project.NODECOUNT)):
            converter.add_node(index + 1)
        for index in range(project.getcount(project.LINKCOUNT)):
            converter.add_link(index + 1)
        viscosity = converter.density * project.getoption(project.SP_VISCOS) * _REFERENCE_VISCOSITY
        water = {
            "density": f"{converter.density!r} kg/m3",
            "viscosity": f"{viscosity!r} Pa*s",
            "bulk_modulus": "2.19 GPa",
            "vapor_pressure": "2.34 kPa",
        }
        return {
            **converter.tables,
            "fluid": water,
            "network": {"imported_from": path.name, "not_carried_over": converter.notes()},
        }
