"""Reading GNU Gama local XML."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from surveydesk.formats.builder import NAN, JobBuilder
from surveydesk.formats.gama.attributes import checked, choice, number, point_name, positive
from surveydesk.formats.gama.covariance import correlated_blocks, read_band
from surveydesk.formats.xml_stream import Attributes, XmlReader
from surveydesk.progress import Progress, quiet
from surveydesk.survey.angles import GON, parse_angle
from surveydesk.survey.instruments import ARCSECOND, Instrument
from surveydesk.survey.job import Correlation, Job
from surveydesk.survey.kinds import USES_AXIS, Kind
from surveydesk.survey.points import AXES, EAST, HEIGHT, NORTH, Role
from surveydesk.survey.settings import Settings
from surveydesk.survey.units import Units

CC = GON * 1e-4
MM = 0.001

SIGHT_TAGS = {
    "direction": Kind.DIRECTION,
    "angle": Kind.ANGLE,
    "azimuth": Kind.AZIMUTH,
    "z-angle": Kind.ZENITH,
    "distance": Kind.DISTANCE,
    "s-distance": Kind.SLOPE_DISTANCE,
    "dh": Kind.HEIGHT_DIFFERENCE,
}
DEFAULT_ATTRIBUTES = {
    Kind.DIRECTION: "direction-stdev",
    Kind.ANGLE: "angle-stdev",
    Kind.AZIMUTH: "azimuth-stdev",
    Kind.ZENITH: "zenith-angle-stdev",
}
_COMPASS = {"e": (EAST, 1), "w": (EAST, -1), "n": (NORTH, 1), "s": (NORTH, -1)}
_GROUPS = ("obs", "height-differences", "vectors", "coordinates")

DefaultSd = tuple[float, float, float]
"""a, b and c of a + b·Dᶜ, with D in km."""


def read_gama(data: bytes, name: str, progress: Progress = quiet, encoding: str | None = None) -> Job:
    reader = _GamaReader(name, data)
    reader.built.remark(reader.parse(data, progress, encoding))
    return _with_unused_coordinates(reader.built.job(reader.final_settings()))


class _GamaReader(XmlReader):
    def __init__(self, name: str, data: bytes) -> None:
        super().__init__(name)
        self.built = JobBuilder(name, data)
        self.settings = Settings()
        self.axes = [(NORTH, 1), (EAST, 1), (HEIGHT, 1)]
        self.clockwise = True
        self.unit_sd = 10.0
        self.defaults: dict[Kind, DefaultSd] = {}
        self.instrument: dict[str, float] = {}
        # By kind and unit: None where the job's instrument gives the file's default.
        self.default_sds: dict[tuple[Kind, float], DefaultSd | None] = {}
        self.sexagesimal = False
        self.band = 0
        self._open_group("", {})
        self.opening = {
            "gama-local": lambda attributes: None,
            "gama-xml": lambda attributes: None,
            "network": self._network,
            "description": lambda attributes: self.collect_text(),
            "parameters": self._parameters,
            "points-observations": self._defaults,
            "point": self._point,
            "vec": self._vector,
            "cov-mat": self._open_covariance,
            **{tag: partial(self._open_group, tag) for tag in _GROUPS},
            **{tag: partial(self._sight, kind, kind in DEFAULT_ATTRIBUTES) for tag, kind in SIGHT_TAGS.items()},
            "direction": self._quick(Kind.DIRECTION, GON, CC),
            "distance": self._quick(Kind.DISTANCE, 1.0, MM),
        }
        self.closing = {"description": self._description, "cov-mat": self._covariance}
        self.closing |= dict.fromkeys(_GROUPS, self._close_group)

    def other_element(self, tag: str) -> None:
        raise ValueError(f"<{tag[:40]}> is not an element of Gama local XML. Correct it or remove it.")

    def final_settings(self) -> Settings:
        units = Units("dms" if self.sexagesimal else "gon", "m", "NE" if self.axes[0][0] == NORTH else "EN")
        return replace(self.settings, units=units, instruments=(Instrument("Default", **self.instrument),))

    def _network(self, attributes: Attributes) -> None:
        attributes = checked("network", attributes)
        compass = attributes.get("axes-xy", "ne").strip().lower()
        if compass not in ("ne", "sw", "es", "wn", "en", "nw", "se", "ws"):
            raise ValueError(f"axes-xy=“{compass[:20]}” is not a pair of axes. Write, for example, ne or en.")
        self.axes = [_COMPASS[compass[0]], _COMPASS[compass[1]], (HEIGHT, 1)]
        self.clockwise = choice(attributes, "angles", "left-handed", "right-handed") == "left-handed"

    def _description(self) -> None:
        description = self.collected_text().strip()
        self.settings = replace(self.settings, description=description)

    def _parameters(self, attributes: Attributes) -> None:
        attributes = checked("parameters", attributes)
        if "ellipsoid" in attributes or "latitude" in attributes:
            flat = "The ellipsoid and the latitude are not used: the job is flat until you set its reductions."
            self.built.remark(flat, self.parser.CurrentLineNumber)
        self.unit_sd = positive(attributes.get("sigma-apr", "10"), "sigma-apr")
        confidence = number(attributes.get("conf-pr", "0.95"))
        if not 0 < confidence < 1:
            raise ValueError("conf-pr must lie between 0 and 1. Write, for example, 0.95.")
        apriori = choice(attributes, "sigma-act", "aposteriori", "apriori") == "apriori"
        self.settings = replace(self.settings, confidence=confidence, sigma="apriori" if apriori else "aposteriori")

    def _defaults(self, attributes: Attributes) -> None:
        attributes = checked("points-observations", attributes)
        self.default_sds = {}
        self.defaults = {
            kind: (number(attributes[key]), 0, 1) for kind, key in DEFAULT_ATTRIBUTES.items() if key in attributes
        }
        if terms := [number(word) for word in attributes.get("distance-stdev", "").split()]:
            a, b, c = [*terms, *[0.0, 1.0][len(terms) - 1 :]][:3]
            if len(terms) > 3 or not 0 <= c <= 10:
                raise ValueError("distance-stdev must be “a”, “a b” or “a b c”, for a + b·D^c mm. Mend it.")
            self.defaults[Kind.DISTANCE] = self.defaults[Kind.SLOPE_DISTANCE] = (a, b, c)

    def _point(self, attributes: Attributes) -> None:
        attributes = checked("point", attributes)
        name, line = point_name(attributes["id"]), self.parser.CurrentLineNumber
        point = self.built.points.get(name)
        if point is None:
            point = self.built.point(name, line)
            point.roles = [Role.UNUSED] * 3
        fixed, adjusted = attributes.get("fix", "").lower(), attributes.get("adj", "")
        if (fixed + adjusted).strip("xyzXYZ "):
            raise ValueError("fix and adj take only the letters x, y and z. Write, for example, fix=“xy”.")
        for letter, capital, (axis, sign) in zip("xyz", "XYZ", self.axes, strict=True):
            if letter in attributes:
                value = sign * number(attributes[letter])
                if point.roles[axis] == Role.FIXED and abs(value - point.coordinates[axis]) > 0:
                    self.built.remark("A fixed point is given again with other coordinates. The last are used.", line)
                point.coordinates[axis] = value
                if self.group == "coordinates":
                    self._component(Kind.EAST + axis, name, "", value, sign)
            if letter in fixed:
                point.roles[axis] = Role.FIXED
            elif letter in adjusted or capital in adjusted:
                if point.roles[axis] == Role.FIXED:
                    self.built.remark("A fixed point is given again with adj, and so is no longer fixed.", line)
                point.roles[axis] = Role.DATUM if capital in adjusted else Role.NEW

    def _vector(self, attributes: Attributes) -> None:
        attributes = checked("vec", attributes)
        station, target = point_name(attributes["from"]), point_name(attributes["to"])
        for key, (axis, sign) in zip(("dx", "dy", "dz"), self.axes, strict=True):
            self._component(Kind.VECTOR_EAST + axis, station, target, sign * number(attributes[key]), sign)
            self._heights(attributes)
            if "extern" in attributes:
                self.built.amend(note=attributes["extern"])

    def _component(self, kind: int, station: str, target: str, value: float, sign: int) -> None:
        self.built.observe(kind, station, target, value, self.parser.CurrentLineNumber)
        self.scales.append(sign * MM)
        self.unweighted.append(self.parser.CurrentLineNumber)

    def _open_group(self, tag: str, attributes: Attributes) -> None:
        attributes = checked("obs", attributes) if tag == "obs" else attributes
        self.group, self.first_row, self.set_number = tag, len(self.built), 0
        self.station = attributes.get("from", "").strip()
        self.instrument_height = number(attributes["from_dh"]) if "from_dh" in attributes else 0.0
        self.bare = bool(self.station) and self.clockwise
        # What turns each value's unit in a cov-mat into metres or radians, with the sign of its axis.
        self.scales: list[float] = []
        self.unweighted: list[int] = []

    def _close_group(self) -> None:
        for line in self.unweighted:
            self.built.remark("No standard deviation is given. That of the job's instrument is used.", line)
        self._open_group("", {})

    def _quick(self, kind: Kind, size: float, unit: float) -> Callable[[Attributes], None]:
        """Most of a large file is bare values that the job's instrument weights. Those skip the checks of `_sight`."""
        observe, parser, angular, key = self.built.observe, self.parser, kind is _DIRECTION, (kind, unit)

        def read(attributes: Attributes) -> None:
            in_set = self.set_number if angular else 1
            if len(attributes) == 2 and self.bare and in_set and self.default_sds.get(key, ()) is None:
                text, target = attributes["val"], attributes["to"].strip()
                if target and text.replace(".", "", 1).isdecimal() and len(text) < 20:
                    self.scales.append(unit)
                    observe(kind, self.station, target, float(text) * size, parser.CurrentLineNumber, NAN, in_set)
                    return
            self._sight(kind, angular, attributes)

        return read

    def _sight(self, kind: Kind, angular: bool, attributes: Attributes) -> None:
        if len(attributes) > 2:
            attributes = checked("observation", attributes)
        if kind is _ANGLE and "rs" in attributes:
            # Gama's first names for the two sights of an angle.
            attributes = {"bs": attributes.get("to", ""), "fs": attributes["rs"], **attributes}
        text, line = attributes["val"], self.parser.CurrentLineNumber
        if not angular:
            value, unit = number(text), MM
        elif "-" in text.lstrip()[1:] and "e" not in text.lower():
            value, unit, self.sexagesimal = parse_angle(text, "dms"), ARCSECOND, True
        else:
            value, unit = number(text) * GON, CC
        if angular and not self.clockwise and kind != Kind.ZENITH:
            value = -value % math.tau
            self.scales.append(-unit)
        else:
            self.scales.append(unit)
        station = point_name(attributes["from"]) if "from" in attributes or not self.station else self.station
        target = point_name(attributes["fs" if kind is _ANGLE else "to"])
        if "stdev" in attributes:
            sd = positive(attributes["stdev"], "The standard deviation") * unit
        elif kind is _HEIGHT_DIFFERENCE and "dist" in attributes:
            sd = self._levelling_sd(attributes["dist"])
        else:
            sd = self._default_sd(kind, unit, value)
        if kind is _DIRECTION and (not self.set_number or station is not self.station):
            self._start_set(station)
        if kind is _HEIGHT_DIFFERENCE and station == target:
            self.built.add(kind, station, target, value, line, sd)
        else:
            self.built.observe(kind, station, target, value, line, sd, self.set_number if kind is _DIRECTION else 1)
        if len(attributes) > 2 or self.instrument_height or kind is _ANGLE:
            self._rare_attributes(kind, attributes)

    def _start_set(self, station: str) -> None:
        if not self.set_number or station != self.station:
            self.station, self.set_number = station, self.built.new_set(station)

    def _rare_attributes(self, kind: Kind, attributes: Attributes) -> None:
        if kind is _ANGLE:
            self.built.amend(backsight=point_name(attributes["bs"]))
        elif kind in (Kind.SLOPE_DISTANCE, Kind.ZENITH):
            self._heights(attributes)
        elif kind is _HEIGHT_DIFFERENCE and "dist" in attributes and (length := number(attributes["dist"])) > 0:
            self.built.amend(length=1000 * length)
        if "extern" in attributes:
            self.built.amend(note=attributes["extern"])

    def _heights(self, attributes: Attributes) -> None:
        if "from_dh" in attributes or self.instrument_height:
            given = attributes.get("from_dh")
            self.built.amend(instrument_height=self.instrument_height if given is None else number(given))
        if "to_dh" in attributes:
            self.built.amend(target_height=number(attributes["to_dh"]))

    def _levelling_sd(self, kilometres: str) -> float:
        length = positive(kilometres, "The length of the section")
        return NAN if self._adopted(levelling=self.unit_sd * MM) else self.unit_sd * MM * math.sqrt(length)

    def _default_sd(self, kind: Kind, unit: float, value: float) -> float:
        """NaN where the job's instrument serves."""
        if kind not in self.defaults:
            self.unweighted.append(self.parser.CurrentLineNumber)
            return NAN
        if (kind, unit) not in self.default_sds:
            a, b, c = terms = self.defaults[kind]
            if min(a, b) < 0 or a + b == 0:
                raise ValueError("The default standard deviation is zero or negative. Give a positive one.")
            if kind in DEFAULT_ATTRIBUTES:
                adopted = self._adopted(**{kind.key: a * unit})
            else:
                adopted = (c == 1 or b == 0) and self._adopted(distance=a * MM, distance_ppm=b)
            self.default_sds[kind, unit] = None if adopted else terms
        own = self.default_sds[kind, unit]
        return NAN if own is None else (own[0] + own[1] * math.pow(min(abs(value), 1e10) / 1000, own[2])) * unit

    def _adopted(self, **sds: float) -> bool:
        """Make these the instrument's standard deviations, unless it has others already."""
        return all([self.instrument.setdefault(name, sd) == sd for name, sd in sds.items()])  # noqa: C419

    def _open_covariance(self, attributes: Attributes) -> None:
        size, self.band = int(number(attributes["dim"])), int(number(attributes["band"]))
        if size != len(self.scales) or not size or self.band < 0:
            raise ValueError(
                f"The cov-mat has dim {size} and band {self.band}, but its group has {len(self.scales)} values. "
                "Make dim equal to that number, and band less."
            )
        self.collect_text()

    def _covariance(self) -> None:
        if not self.scales:
            raise ValueError("A cov-mat holds only numbers. Remove the elements from it.")
        rows = read_band(self.collected_text(), len(self.scales), self.band)
        scales = np.array(self.scales)
        for row, sd in enumerate((np.sqrt(rows[:, 0]) * np.abs(scales)).tolist(), self.first_row):
            self.built.sds[row] = sd
        for start, matrix in correlated_blocks(rows):
            signs = np.sign(scales[start : start + len(matrix)])
            ids = self.first_row + start + 1 + np.arange(len(matrix))
            self.built.correlations.append(Correlation(ids, matrix * np.outer(signs, signs)))
        self.first_row, self.scales, self.unweighted = len(self.built), [], []


# Looking a member up in an enum is slow, and these are needed for every observation.
_DIRECTION, _ANGLE, _HEIGHT_DIFFERENCE = Kind.DIRECTION, Kind.ANGLE, Kind.HEIGHT_DIFFERENCE


def _with_unused_coordinates(job: Job) -> Job:
    """Neither fix nor adj, or fix with no value, needs saying only where an observation wants that coordinate."""
    points = job.points
    takes_part = (points.roles != Role.UNUSED).any(axis=1)
    for axis, name in enumerate(AXES):
        roles = getattr(points, f"role_{name}")
        idle = ((roles == Role.UNUSED) & takes_part) | ((roles == Role.FIXED) & np.isnan(getattr(points, name)))
        if idle.any():
            if (uses := USES_AXIS[job.observations.kind, axis]).any():
                ends = job.ends[uses]
                idle[ends[ends >= 0]] = False
            points = points.edited(idle, **{f"role_{name}": Role.NEW})
    return replace(job, points=points)
