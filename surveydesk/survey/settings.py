"""Everything about a job that is not a measurement."""

from dataclasses import dataclass, field
from typing import Literal

from surveydesk.survey.instruments import Instrument
from surveydesk.survey.units import Units

Method = Literal["rigorous", "nodal", "classical"]
Sigma = Literal["aposteriori", "apriori"]


@dataclass(frozen=True)
class Reductions:
    """How measurements on the ground relate to the coordinates. The defaults are a flat local frame."""

    curvature: bool = False
    """Allow for earth curvature and refraction in zenith angles and slope distances."""
    refraction: float = 0.13
    earth_radius: float = 6_371_000.0
    scale_factor: float = 1.0
    """Grid distance over ground distance. Not used with an EPSG code."""
    epsg: int | None = None
    """A projected system: height reduction, line scale and arc-to-chord follow from it."""
    mean_height: float = 0.0
    """For the height reduction of points that have no height."""
    geoid_height: float = 0.0

    @property
    def flat(self) -> bool:
        return not self.curvature and self.scale_factor == 1 and self.epsg is None


@dataclass(frozen=True)
class ReportOptions:
    paper: Literal["A4", "Letter"] = "A4"
    omitted_sections: tuple[str, ...] = ()
    logo: bytes = b""
    """A PNG or JPEG file."""
    signature_block: bool = True


@dataclass(frozen=True)
class Settings:
    title: str = ""
    author: str = ""
    description: str = ""
    units: Units = field(default_factory=Units)
    instruments: tuple[Instrument, ...] = (Instrument(),)
    """The first serves the observations that name none."""
    confidence: float = 0.95
    sigma: Sigma = "aposteriori"
    method: Method = "rigorous"
    reductions: Reductions = field(default_factory=Reductions)
    report: ReportOptions = field(default_factory=ReportOptions)
