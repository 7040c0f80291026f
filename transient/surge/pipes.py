"""The pipes of a surge scenario as arrays: their sections, wave speeds and losses."""

from dataclasses import dataclass

import numpy as np

from transient.correlations.coils import ito_turbulent
from transient.correlations.friction import LAMINAR_UP_TO, colebrook, with_laminar
from transient.correlations.water_hammer import anchoring_factor, effective_modulus, wave_speed
from transient.scenario.fluid import Liquid
from transient.scenario.links import Pipe
from transient.scenario.model import Scenario
from transient.support.constants import GRAVITY
from transient.support.errors import Mistake, ScenarioError, listing, refusal
from transient.support.typing import Floats, Integers

ROOM_TEMPERATURE = 293.0
THIN_WALL_BORES = 10


@dataclass(frozen=True)
class Pipes:
    """`given_factor` is NaN where friction follows from the roughness."""

    names: list[str]
    liquid: Liquid
    from_node: Integers
    to_node: Integers
    length: Floats
    bore: Floats
    area: Floats
    rise: Floats
    wave_speed: Floats
    given_factor: Floats
    relative_roughness: Floats
    curvature: Floats
    loss_coefficient: Floats

    @property
    def travel_time(self) -> Floats:
        return self.length / self.wave_speed

    @property
    def impedance(self) -> Floats:
        """The pressure that a wave carries for each kg/s that it changes the flow."""
        return self.wave_speed / self.area

    @property
    def static_drop(self) -> Floats:
        return self.liquid.density * GRAVITY * self.rise

    @property
    def head_per_flow_squared(self) -> Floats:
        """ρW²/2 for a flow of 1 kg/s."""
        return 1 / (2 * self.liquid.density * self.area**2)

    @property
    def reynolds_per_flow(self) -> Floats:
        return self.bore / (self.area * (self.liquid.viscosity or np.inf))

    def turbulent_factor(self, reynolds: Floats) -> Floats:
        """The last axis of `reynolds` runs over the pipes."""
        straight = colebrook(reynolds, self.relative_roughness)
        coiled: Floats = ito_turbulent(reynolds, self.curvature)
        return np.where(self.curvature > 0, coiled, straight)

    def friction_factor(self, flow: Floats) -> Floats:
        reynolds = np.maximum(np.abs(flow) * self.reynolds_per_flow, 1e-30)
        from_roughness = with_laminar(
            reynolds, self.turbulent_factor(np.maximum(reynolds, LAMINAR_UP_TO))
        )
        return np.where(np.isnan(self.given_factor), from_roughness, self.given_factor)

    def resistance(self, flow: Floats) -> Floats:
        """Friction and fittings, as the pressure lost over flow squared."""
        heads = self.friction_factor(flow) * self.length / self.bore + self.loss_coefficient
        return heads * self.head_per_flow_squared

    def loss(self, flow: Floats) -> tuple[Floats, Floats]:
        """The pressure lost to friction and fittings, and its slope against the flow."""
        size = np.maximum(np.abs(flow), 1e-12 * self.area)
        resistance = self.resistance(size)
        slope = (self.resistance(1.0001 * size) * 1.0001**2 - resistance) * size / 0.0001
        return resistance * size * flow, slope


class _WaveSpeeds:
    """Finds each pipe's wave speed, and gathers what the user should know of it."""

    def __init__(self, scenario: Scenario, liquid: Liquid) -> None:
        self.scenario, self.liquid = scenario, liquid
        self.cautions: dict[str, list[str]] = {}
        self.walls: dict[str, tuple[float, float, str]] = {}

    def _wall(self, name: str) -> tuple[float, float, str]:
        material = self.scenario.material(name)
        if "youngs_modulus" not in material.fits:
            fix = f'Give [materials.{name}] youngs_modulus = "200 GPa", or the pipe a wave_speed.'
            raise refusal(f"materials.{name}.youngs_modulus", "is missing", fix)
        fit, temperature = material.fits["youngs_modulus"], self.liquid.temperature
        modulus = float(fit(temperature or ROOM_TEMPERATURE))
        caution = ""
        if temperature and not fit.covers(temperature):
            caution = (
                f"The modulus of {name} is known from {fit.lowest:g} to {fit.highest:g} K, not at "
                f"{temperature:.4g} K; its nearest value, {modulus / 1e9:.4g} GPa, is used for"
            )
        return modulus, material.poisson_ratio, caution

    def __call__(self, name: str, pipe: Pipe) -> float:
        if pipe.wave_speed is not None:
            return pipe.wave_speed
        liquid_modulus, wall = self.liquid.bulk_modulus, pipe.wall
        if liquid_modulus is None:
            fix = "Give it, a fluid name, or a wave_speed for every pipe."
            raise refusal("fluid.bulk_modulus", "is needed for the wave speed", fix)
        if wall is None and pipe.material is None:
            rigid = (
                "With no wall given, a rigid wall is assumed, which overstates the wave speed in"
            )
            self.cautions.setdefault(rigid, []).append(name)
            return wave_speed(liquid_modulus, self.liquid.density)
        if wall is None or pipe.material is None:
            key = f"pipes.{name}.{'material' if wall else 'wall_thickness'}"
            raise refusal(key, "is needed for the wave speed", "Give it, or a wave_speed.")
        if pipe.material not in self.walls:
            self.walls[pipe.material] = self._wall(pipe.material)
        youngs_modulus, poisson_ratio, caution = self.walls[pipe.material]
        if caution:
            self.cautions.setdefault(caution, []).append(name)
        wall_factor = pipe.bore / wall * anchoring_factor(pipe.anchoring, poisson_ratio)
        # A thick wall adds about 2(1 + ν) to the factor; say so if that is 1% of the wave speed.
        neglected = (
            (1 + poisson_ratio) * liquid_modulus / (youngs_modulus + wall_factor * liquid_modulus)
        )
        if pipe.bore < THIN_WALL_BORES * wall and neglected > 0.01:
            thick = "The thin-wall formula overstates the wave speed by over 1% in thick-walled"
            self.cautions.setdefault(thick, []).append(name)
        modulus = effective_modulus(liquid_modulus, youngs_modulus, wall_factor)
        return wave_speed(modulus, self.liquid.density)


def gather_pipes(
    scenario: Scenario, liquid: Liquid, node_index: dict[str, int], warnings: list[str]
) -> Pipes:
    scenario.refuse_pipes_with("packing")
    pipes = list(scenario.pipes.values())
    find_speed = _WaveSpeeds(scenario, liquid)
    speeds: list[float] = []
    mistakes: list[Mistake] = []
    for name, pipe in scenario.pipes.items():
        try:
            speeds.append(find_speed(name, pipe))
        except ScenarioError as error:
            mistakes += error.mistakes
    if liquid.viscosity is None and any(pipe.friction_factor is None for pipe in pipes):
        fix = 'Give it, as in "0.2 mPa*s", or a friction_factor for every pipe.'
        mistakes.append(Mistake("fluid.viscosity", "is needed for friction, and is not known", fix))
    if mistakes:
        raise ScenarioError(*dict.fromkeys(mistakes))
    warnings += [f"{text} {listing(names)}." for text, names in find_speed.cautions.items()]
    bore = np.array([pipe.bore for pipe in pipes], dtype=float)
    return Pipes(
        names=list(scenario.pipes),
        liquid=liquid,
        from_node=np.array([node_index[pipe.from_] for pipe in pipes]),
        to_node=np.array([node_index[pipe.to] for pipe in pipes]),
        length=np.array([pipe.length for pipe in pipes], dtype=float),
        bore=bore,
        area=np.pi / 4 * bore**2,
        rise=np.array([scenario.rise(pipe) for pipe in pipes], dtype=float),
        wave_speed=np.array(speeds, dtype=float),
        given_factor=np.array([pipe.friction_factor for pipe in pipes], dtype=float),
        relative_roughness=np.array([pipe.roughness for pipe in pipes]) / bore,
        curvature=np.array([pipe.curvature for pipe in pipes]),
        loss_coefficient=np.array([pipe.loss_coefficient for pipe in pipes], dtype=float),
    )
