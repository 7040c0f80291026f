"""The [materials.NAME] tables."""

from typing import Annotated

from transient.properties.materials import Fit, WallMaterial, built_in_material, built_in_name
from transient.scenario.quantities import NUMBER, Density, Modulus
from transient.scenario.table import Table

_FITTED = ("youngs_modulus",)


class Material(Table):
    """A wall of constant properties. Named as a built-in material, it overrides that one's."""

    youngs_modulus: Modulus | None = None
    poisson_ratio: Annotated[float, NUMBER.between(0, 0.5)] | None = None
    density: Density | None = None

    def resolved(self, name: str) -> WallMaterial:
        known = built_in_name(name)
        base = built_in_material(known) if known else WallMaterial(name, None, 0.3, {})
        given = {key: Fit.constant(x) for key in _FITTED if (x := getattr(self, key)) is not None}
        poisson_ratio = base.poisson_ratio if self.poisson_ratio is None else self.poisson_ratio
        return WallMaterial(
            name, self.density or base.density, poisson_ratio, {**base.fits, **given}
        )
