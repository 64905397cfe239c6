"""The sheet's keys. Everything is optional, and every value is held in labsys's unit."""

from datetime import date
from typing import Annotated, Any, Literal, NamedTuple, Self
from unicodedata import normalize

from pydantic import BeforeValidator, Field, NonNegativeFloat, field_validator, model_validator

from labsys.options import check_together
from labsys.options.keys import AsOption, options_in
from labsys.sheet.contact import ContactRequest
from labsys.sheet.counts import Counting, InOrCounted, Motion
from labsys.sheet.record import CustomFields, Environment
from labsys.toml_files import EachIn, In, Section
from labsys.units import split_quantity

Length = Annotated[float | None, Field(gt=0), In("µm")]
Wear = Annotated[float | None, Field(ge=0), In("µm")]
Distance = Annotated[float | None, Field(ge=0), InOrCounted("m")]
Stress = Annotated[float | None, Field(gt=0), In("MPa")]
Speed = Annotated[float | None, Field(gt=0), In("m/s")]
Positive = Annotated[float | None, Field(gt=0), In("")]
Lengths = Annotated[tuple[NonNegativeFloat, ...], EachIn("µm")]
Masses = Annotated[tuple[float, ...], EachIn("g")]
"""A gain is a negative loss."""
Share = Annotated[float | None, Field(ge=0, lt=100), In("%")]
OneOrMore = BeforeValidator(lambda tables: [tables] if isinstance(tables, dict) else tables)
AnyCase = BeforeValidator(lambda word: normalize("NFKC", word).strip().lower() if isinstance(word, str) else word)


class Properties(Section):
    """What can be known of a material, in a sheet or in the library."""

    elastic_modulus: Stress = None
    poisson: Annotated[float | None, Field(ge=0, le=0.5), In("")] = None
    hardness: Stress = None
    yield_strength: Stress = None
    fatigue_limit: Stress = None
    fatigue_cycles: Positive = None
    fatigue_exponent: Positive = None
    rupture_strain: Positive = None
    plastic_exponent: Positive = None
    elastic_exponent: Positive = None
    stress_constant: Positive = None
    density: Annotated[float | None, Field(gt=0), In("g/cm³")] = None


class Part(Properties):
    """A material from the library, and properties that override it."""

    material: str | None = None
    coating: str | None = None
    dimensions: str | None = None
    preparation: str | None = None


class Specimen(Part):
    shape: Annotated[Literal["disc", "flat", "block", "pin", "ball"] | None, AnyCase] = None
    diameter: Length = None
    width: Length = None
    """Of a block, along the scar that a ring wears across it."""

    @property
    def rides(self) -> bool:
        """It is the pin or ball, so the track is on the counterbody."""
        return self.shape in ("pin", "ball")


class Rider(NamedTuple):
    """The pin or ball that rides on the track."""

    section: Literal["specimen", "counterbody"]
    shape: Literal["flat", "ball"] | None
    diameter: float | None


class Counterbody(Part):
    shape: Annotated[Literal["flat", "ball", "disc", "ring"] | None, AnyCase] = None
    diameter: Length = None
    RSm2: Length = None


class TypedSurface(Section):
    Sa: Length = None
    Sq: Length = None
    RSm1: Length = None
    RSm2: Length = None
    Str: Annotated[float | None, Field(gt=0, le=1), In("")] = None


class Conditions(Counting):
    load: Annotated[float | None, Field(gt=0), In("N")] = None
    pressure: Stress = None
    speed: Annotated[float | None, Field(gt=0), InOrCounted("m/s")] = None
    track_radius: Length = None
    stroke: Length = None
    running_in: Distance = None
    running_in_wear: Wear = None
    friction: Positive = None
    distance: Distance = None
    logs: Annotated[Literal["one test", "separate"] | None, AnyCase] = None
    """What several logs are whose counters each start afresh."""
    total_distance: Distance = None
    """Of the whole test, running-in included."""


class Service(Section):
    pressure: Stress = None
    speed: Speed = None
    allowable_wear: Length = None
    required_life: Annotated[float | None, Field(gt=0), In("h")] = None
    counterbody_allowable_wear: Length = None
    model: Annotated[Literal["archard", "bulaha", "springis"] | None, AnyCase] = None
    """Carries a measured rate to the pressure of service."""


class TypedCheckpoint(Counting):
    """Wear since the start of the test, measured by other means than a scan. A list holds repeats."""

    distance: Distance = None
    linear_wear: Lengths = ()
    track_area: Annotated[tuple[NonNegativeFloat, ...], EachIn("µm²")] = ()
    track_width: Lengths = ()
    mass_loss: Masses = ()
    ball_scar: Lengths = ()
    pin_length_loss: Lengths = ()
    counterbody_mass_loss: Masses = ()

    @model_validator(mode="after")
    def _has_wear(self) -> Self:
        names = [name for name in type(self).model_fields if name not in ("distance", "counted")]
        if not any(getattr(self, name) for name in names):
            raise ValueError(f"give one of {', '.join(names)}")
        return self


class ModelFactors(Section):
    kq: Positive = None
    k_plastic: Positive = None
    stress_factor: Positive = None
    cycles_factor: Positive = None


class Uncertainty(Section):
    """Half the width of the 95 % interval of typed and library values, as a share of the value."""

    pressure: Share = None
    speed: Share = None
    friction: Share = None
    Sa: Share = None
    RSm1: Share = None
    RSm2: Share = None
    Str: Share = None
    counterbody_RSm2: Share = None
    elastic_modulus: Share = None
    hardness: Share = None
    yield_strength: Share = None
    rupture_strain: Share = None
    fatigue_limit: Share = None
    fatigue_cycles: Share = None

    @field_validator("*", mode="before")
    @classmethod
    def _in_percent(cls, typed: Any) -> Any:
        """A bare 0.5 could be half, or half a percent."""
        if typed is not None and split_quantity(typed)[1] != "%":
            raise ValueError(f'{typed!r} should be in percent, as in "10 %"')
        return typed


class Evaluation(Section):
    """How the sample's texture scans are evaluated, where the protocol's own choice will not do."""

    Ra: Annotated[float | None, AsOption("µm", "ra")] = None
    """The specified roughness, which sets the class."""
    level: Annotated[str | None, AsOption("", "level")] = None
    cutoff: Annotated[float | str | None, AsOption("µm", "cutoff")] = None
    s_filter: Annotated[float | str | None, AsOption("µm", "s_filter")] = None
    standard: Annotated[Literal["iso21920", "iso4287"] | None, AsOption("", "standard")] = None

    @model_validator(mode="after")
    def _filters_in_order(self) -> Self:
        check_together(options_in(self))
        return self


class Limit(Section):
    """Kept as typed, since the unit depends on the quantity that it limits."""

    min: float | str | None = None
    max: float | str | None = None


class FileEntry(Counting):
    """Overrules what a file's name says."""

    role: Annotated[str | None, AnyCase] = None
    distance: Distance = None
    position: float | str | None = None
    track_start: Annotated[float | None, AsOption("µm", "track_start")] = None
    track_end: Annotated[float | None, AsOption("µm", "track_end")] = None
    track_angle: Annotated[float | None, AsOption("deg", "track_angle")] = None
    scar_outline: Annotated[str | None, AsOption("", "scar_outline")] = None
    level: Annotated[str | None, AsOption("", "level")] = None
    cutoff: Annotated[float | str | None, AsOption("µm", "cutoff")] = None
    s_filter: Annotated[float | str | None, AsOption("µm", "s_filter")] = None
    filter: Annotated[str | None, AsOption("", "filter")] = None
    remove_spikes: Annotated[bool | None, AsOption("", "remove_spikes")] = None
    region: Annotated[str | None, AsOption("", "region")] = None
    mask: Annotated[str | None, AsOption("", "mask")] = None
    running_in: Annotated[float | None, AsOption("m", "running_in")] = None
    running_in_time: Annotated[float | None, AsOption("s", "running_in_time")] = None
    units: str | None = None
    exclude: str | bool | None = None
    caption: str | None = None
    print: bool | None = None
    """A picture is printed in the report."""


class Sheet(Section):
    customer: str | None = None
    customer_contact: str | None = None
    order: str | None = None
    job: str | None = None
    series: str | None = None
    method: str | None = None
    deviations: str | None = None
    equipment: str | None = None
    """Names from the lab's register, with commas between them."""
    description: str | None = None
    condition: str | None = None
    operator: str | None = None
    notes: str | None = None
    received: date | None = None
    tested: date | None = None
    simulated: bool | None = None
    specimen: Specimen = Specimen()
    counterbody: Counterbody = Counterbody()
    surface: TypedSurface = TypedSurface()
    test: Conditions = Conditions()
    environment: Environment = Environment()
    service: Service = Service()
    model: ModelFactors = ModelFactors()
    uncertainty: Uncertainty = Uncertainty()
    checkpoints: Annotated[tuple[TypedCheckpoint, ...], OneOrMore] = ()
    ranges: dict[str, Limit] = Field(default_factory=dict)
    """What `optimise` varies."""
    evaluation: Evaluation = Evaluation()
    limits: dict[str, Limit] = Field(default_factory=dict)
    files: dict[str, FileEntry] = Field(default_factory=dict)
    custom: CustomFields = Field(default_factory=dict)
    contact: ContactRequest = None
    """Asks for a contact section in the report."""

    @property
    def rider(self) -> Rider:
        if self.specimen.rides:
            return Rider("specimen", "ball" if self.specimen.shape == "ball" else "flat", self.specimen.diameter)
        shape = self.counterbody.shape
        return Rider("counterbody", shape if shape in ("flat", "ball") else None, self.counterbody.diameter)

    def motion(self, logged: Motion = Motion()) -> Motion:  # noqa: B008
        """The sheet's track and speed, over those of a log."""
        test = self.test
        track = Motion(test.track_radius, test.stroke) if test.track_radius or test.stroke else logged
        counted = track.convert(test.counted["speed"]) if "speed" in test.counted else None
        return Motion(track.track_radius, track.stroke, test.speed or counted or logged.speed)

    def in_metres(self, motion: Motion) -> Self:
        """With its cycles, times and rpm converted, as far as `motion` allows."""
        checkpoints = tuple(checkpoint.in_metres(motion) for checkpoint in self.checkpoints)
        return self.model_copy(update={"test": self.test.in_metres(motion), "checkpoints": checkpoints})
