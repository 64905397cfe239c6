"""Six measured wear series, for the demonstration and for validating the models."""

from dataclasses import dataclass

CREDIT = (
    "G. Spriņģis, doctoral thesis, Riga Technical University, tables 4.3 to 4.12: bronze discs on a CSM tribometer, "
    "against a 6 mm 102Cr6 ball ground to a flat of 2.1 mm"
)


@dataclass(frozen=True, kw_only=True)
class WearSeries:
    """One test. Texture is that after running-in. Lengths in µm, distances in m, load in N, pressure in MPa."""

    material: str
    load: float
    pressure: float
    speed: float
    """m/s."""
    running_in: float
    running_in_wear: float
    Sa: float
    RSm1: float
    counterbody_RSm2: float
    wear_after_running_in: tuple[tuple[float, float], ...]
    """Distance and linear wear, both counted from the end of running-in."""
    springis_final_wear: float
    """What the thesis predicts for the last of those."""
    Str: float = 0.03
    counterbody: str = "102Cr6"
    flat_diameter: float = 2100.0

    @property
    def name(self) -> str:
        return f"{self.material} at {self.load:g} N"

    @property
    def checkpoints(self) -> tuple[tuple[float, float], ...]:
        """Total distance and total wear, starting with the end of running-in."""
        return tuple(
            (self.running_in + distance, self.running_in_wear + wear)
            for distance, wear in ((0, 0), *self.wear_after_running_in)
        )


def _every_500_m(*wear: float) -> tuple[tuple[float, float], ...]:
    return tuple((500.0 * number, value) for number, value in enumerate(wear, start=1))


SERIES: tuple[WearSeries, ...] = (
    WearSeries(
        material="CW456K",
        load=2.0,
        pressure=0.58,
        speed=0.7,
        running_in=1500.0,
        running_in_wear=2.86,
        Sa=0.59,
        RSm1=16.0,
        counterbody_RSm2=92.0,
        wear_after_running_in=(
            *_every_500_m(1.06, 1.31, 2.27, 3.01, 3.38, 3.8, 4.04, 4.37, 4.92, 5.13),
            (6000.0, 5.89),
        ),
        springis_final_wear=6.24,
    ),
    WearSeries(
        material="CW456K",
        load=3.0,
        pressure=0.87,
        speed=0.45,
        running_in=1000.0,
        running_in_wear=4.4,
        Sa=0.62,
        RSm1=32.0,
        counterbody_RSm2=88.0,
        wear_after_running_in=_every_500_m(0.78, 0.99, 1.22, 1.5, 1.67, 1.86, 1.93, 2.42),
        springis_final_wear=2.84,
    ),
    WearSeries(
        material="CW456K",
        load=5.0,
        pressure=1.45,
        speed=0.3,
        running_in=1000.0,
        running_in_wear=4.5,
        Sa=1.5,
        RSm1=34.0,
        counterbody_RSm2=110.0,
        wear_after_running_in=_every_500_m(10.21, 22.5, 34.96, 48.2, 55.08, 62.83, 77.65, 81.98),
        springis_final_wear=78.87,
    ),
    WearSeries(
        material="CW307G",
        load=2.0,
        pressure=0.58,
        speed=0.7,
        running_in=1500.0,
        running_in_wear=1.7,
        Sa=0.79,
        RSm1=12.0,
        counterbody_RSm2=60.0,
        wear_after_running_in=_every_500_m(1.23, 2.15, 3.67, 4.61, 5.43, 6.37, 7.6, 8.57, 10.2, 11.4, 12.42, 12.95),
        springis_final_wear=12.28,
    ),
    WearSeries(
        material="CW307G",
        load=3.0,
        pressure=0.87,
        speed=0.45,
        running_in=1000.0,
        running_in_wear=2.88,
        Sa=0.83,
        RSm1=17.0,
        counterbody_RSm2=65.0,
        wear_after_running_in=_every_500_m(1.19, 2.62, 3.75, 5.41, 6.9, 7.75, 8.77, 10.24),
        springis_final_wear=9.82,
    ),
    WearSeries(
        material="CW307G",
        load=5.0,
        pressure=1.45,
        speed=0.3,
        running_in=1000.0,
        running_in_wear=5.44,
        Sa=1.7,
        RSm1=35.0,
        counterbody_RSm2=170.0,
        wear_after_running_in=_every_500_m(3.07, 5.75, 8.41, 11.22, 13.53, 16.67, 18.74, 21.33),
        springis_final_wear=21.15,
    ),
)
