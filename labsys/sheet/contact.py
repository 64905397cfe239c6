"""The sheet's `[contact]` table, which asks for a contact section and holds the inputs of `labsys contact`."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator
from pydantic_core import PydanticCustomError

from labsys.toml_files import In, Section
from labsys.units import parse_quantity

_Length = Annotated[float | None, Field(ge=1e-6, le=1e9), In("µm")]
_Offset = Annotated[float | None, Field(ge=-1e6, le=1e6), In("µm")]
_Stress = Annotated[float | None, Field(ge=1e-9, le=1e7), In("MPa")]
_Force = Annotated[float | None, Field(ge=1e-9, le=1e9), In("N")]
_Positive = Annotated[float | None, Field(ge=1e-9, le=1e6), In("")]
_Number = Annotated[float | None, Field(ge=-1e6, le=1e6), In("")]
_LowerCase = BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)


def _degrees(typed: Any) -> float:
    return typed if isinstance(typed, int | float) else parse_quantity(typed, "deg")


NOT_BOTH = "not_both"
"""The type of the error for two keys that exclude each other. Its context names them."""


def _not_both(one: str, other: str) -> PydanticCustomError:
    return PydanticCustomError(NOT_BOTH, "give {one} or {other}, not both", {"one": one, "other": other})


class ContactSurface(Section):
    """Under the names that the results give them."""

    height_sigma: _Length = None
    height_skewness: _Number = None
    height_kurtosis: _Number = None
    summit_sigma: _Length = None
    summit_skewness: _Number = None
    summit_kurtosis: _Number = None
    summit_offset: _Offset = None
    summit_density: Annotated[float | None, Field(ge=1e-6, le=1e14), In("1/mm²")] = None
    summit_radius: _Length = None
    eta_beta_sigma: _Positive = None
    sigma_over_beta: _Positive = None
    peklenik_ratio: _Positive = None
    fractal_dimension: _Positive = None
    fractal_scale: Annotated[float | None, Field(ge=1e-100, le=1e6), In("µm")] = None

    @model_validator(mode="after")
    def _each_given_once(self) -> Self:
        for plain, combined in (("summit_density", "eta_beta_sigma"), ("summit_radius", "sigma_over_beta")):
            if getattr(self, plain) is not None and getattr(self, combined) is not None:
                raise _not_both(plain, combined)
        return self


class LinerStage(ContactSurface):
    name: str | None = None


class Joint(Section):
    load: _Force = None
    waves: Annotated[int | None, Field(ge=1, le=2000)] = None
    wave_radius: _Length = None
    """Given, the waves' heights are drawn from the published law and not taken from a scan."""
    crest_length: _Length = None
    seed: Annotated[int, Field(ge=0)] | None = None


class GasPoint(Section):
    angle: Annotated[float, Field(ge=-720, le=1440), BeforeValidator(_degrees)]
    """Degrees after top dead centre."""
    pressure: Annotated[float, Field(ge=-0.2, le=100), In("MPa")]


class EngineData(Section):
    bore: _Length = None
    stroke: _Length = None
    rod: _Length = None
    speed: Annotated[float | None, Field(ge=0.01, le=1e5), In("rpm")] = None
    viscosity: Annotated[float | None, Field(ge=1e-6, le=1e3), In("Pa·s")] = None
    boundary_friction: Annotated[float | None, Field(ge=0, le=2), In("")] = None
    gas: tuple[GasPoint, ...] = ()
    """The cylinder's pressure over one cycle."""
    crankcase_pressure: Annotated[float | None, Field(ge=0, le=100), In("MPa")] = None
    """On the scale of `gas`: about 1 bar where that is absolute."""

    @property
    def cycle(self) -> float:
        """In degrees. A trace of about one revolution is a two-stroke engine's."""
        return 720.0 if self.gas and self.gas[-1].angle - self.gas[0].angle > 400 else 360.0

    @model_validator(mode="after")
    def _covers_one_cycle(self) -> Self:
        if not self.gas:
            return self
        angles = [point.angle for point in self.gas]
        steps = [later - earlier for earlier, later in pairwise(angles)]
        if min(steps, default=1) <= 0:
            raise ValueError("the gas trace's angles must rise from row to row")
        if not -1e-6 <= self.cycle - (angles[-1] - angles[0]) <= 2 * max(steps, default=0):
            raise ValueError(
                f"the gas trace runs from {angles[0]:g}° to {angles[-1]:g}°, but must cover one cycle: "
                "720° of a four-stroke engine or 360° of a two-stroke"
            )
        return self


class PistonRing(Section):
    name: str | None = None
    width: _Length = None
    face_radius: _Length = None
    crown_offset: _Offset = None
    pressure: _Stress = None
    tension: _Force = None
    """The tangential force, in place of the pressure."""
    roughness: Annotated[float | None, Field(ge=0, le=100), In("µm")] = None
    gas_share: Annotated[float | None, Field(ge=0, le=1), In("")] = None
    """The share of the cylinder's pressure that stands above this ring."""

    @model_validator(mode="after")
    def _is_one_ring(self) -> Self:
        if self.pressure and self.tension:
            raise _not_both("pressure", "tension")
        if self.width and self.crown_offset and abs(self.crown_offset) > self.width / 2:
            raise ValueError("crown_offset lies outside the face; it is measured from the middle")
        return self


class Contact(Section):
    modulus: _Stress = None
    """E′, where it does not follow from the two materials."""
    hardness: _Stress = None
    pressure: _Stress = None
    load: _Force = None
    area: Annotated[float | None, Field(ge=1e-9, le=1e9), In("mm²")] = None
    sliding: Annotated[Literal["x", "y"] | None, _LowerCase] = None
    """The scans' axis along which the ring slides."""
    surface: ContactSurface = ContactSurface()
    joint: Joint | None = None
    engine: EngineData | None = None
    rings: Annotated[tuple[PistonRing, ...], Field(max_length=8)] = ()
    liners: Annotated[tuple[LinerStage, ...], Field(max_length=12)] = ()


def _as_table(typed: Any) -> Any:
    return {} if typed is True else None if typed is False else typed


ContactRequest = Annotated[Contact | None, BeforeValidator(_as_table)]
"""`contact = true` asks for the section just as an empty `[contact]` does."""
