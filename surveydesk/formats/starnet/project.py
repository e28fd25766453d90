"""STAR*NET's project options, which its data files leave out. They are read from the head of its listing."""

import math
import re
from dataclasses import dataclass, field, replace

from surveydesk.errors import InputError
from surveydesk.formats.builder import source_of
from surveydesk.formats.options import Question, ReadOptions
from surveydesk.formats.text import decode, split_lines
from surveydesk.survey.angles import GON
from surveydesk.survey.instruments import ARCSECOND, Instrument
from surveydesk.survey.job import Source
from surveydesk.survey.settings import Reductions, Settings
from surveydesk.survey.units import METRES_PER, AxisOrder, LengthUnit, parse_number

LENGTH_UNITS: dict[str, LengthUnit] = {"meters": "m", "metres": "m", "feetus": "usft", "feetint": "ft"}
# STAR*NET's coefficient, 0.07 unless it is changed, is half the usual k.
_REDUCTIONS = Reductions(refraction=0.14, earth_radius=6_372_000.0)
_GRIDS = {"newbrunswick83": 2953} | {f"utm83-{zone}": 26900 + zone for zone in range(1, 24)}
_SIZES = {"seconds": ARCSECOND, "milligons": GON / 1000, "": 1.0} | {k: METRES_PER[v] for k, v in LENGTH_UNITS.items()}
_PER = {"km": 1.0, "mile": 1.609344}
_INSTRUMENT_FIELDS = {
    "distances (constant)": "distance",
    "distances (ppm)": "distance_ppm",
    "angles": "angle",
    "directions": "direction",
    "azimuths & bearings": "azimuth",
    "zeniths": "zenith",
    "elevation differences (constant)": "height_difference",
    "elevation differences (ppm)": "height_difference_ppm",
    "differential levels": "levelling",
    "centering error instrument": "centring",
    "centering error target": "target_centring",
    "centering error vertical": "vertical_centring",
}
_INSTRUMENT_HEADING = re.compile(r"(?:project|company) (?:default instrument|library instrument (.+))", re.IGNORECASE)


@dataclass(frozen=True)
class StarNetProject:
    """None stands for what is not known."""

    settings: Settings = field(default_factory=lambda: Settings(reductions=_REDUCTIONS))
    length: LengthUnit | None = None
    gon: bool | None = None
    order: AxisOrder | None = None
    three_d: bool | None = None
    delta: bool | None = None
    """Whether 3D lines hold horizontal distances and height differences."""
    from_at_to: bool = False
    source: Source | None = None


def read_listing(data: bytes, name: str, options: ReadOptions) -> StarNetProject:
    stated: dict[str, str] = {}
    instruments: dict[str, dict[str, float]] = {}
    accuracies = None
    lines = split_lines(decode(data, name, options.encoding)[0], name)
    for number, text in enumerate(lines, 1):
        label, colon, value = (" ".join(part.split()) for part in text.partition(":"))
        if label.lower().startswith(("summary of unadjusted", "adjustment statistical")):
            break
        if not colon and (heading := _INSTRUMENT_HEADING.fullmatch(label)):
            accuracies = instruments.setdefault((heading[1] or "").upper() or Instrument.name, {})
        elif accuracies is not None and label.lower() in _INSTRUMENT_FIELDS:
            try:
                accuracies[_INSTRUMENT_FIELDS[label.lower()]] = _measure(value)
            except ValueError as error:
                raise InputError(str(error), name, number) from error
        elif value:
            stated[label.lower()] = value.lower()
    try:
        project = _project(stated, name, options)
    except ValueError as error:
        raise InputError(str(error), name) from error
    default = Instrument(Instrument.name, **instruments.pop(Instrument.name, {}))
    library = [replace(default, name=key, **own) for key, own in instruments.items()]
    remark = (
        "A STAR*NET listing. Only its project options and instruments are read; its refraction is doubled to give k."
    )
    settings = replace(project.settings, instruments=(default, *library), sigma="apriori")
    return replace(project, settings=settings, source=source_of(name, data, [remark]))


def _measure(text: str) -> float:
    """A number with its unit, such as "0.0015 Meters / Km"."""
    amount, _, per = text.lower().partition("/")
    number, unit, *_ = *amount.replace("(default,", "").strip(" )").split(), "", ""
    if unit not in _SIZES or (per and per.strip() not in _PER):
        raise ValueError(f"The unit of “{text[:40]}” is not read. Leave the listing out, and enter its settings.")
    return parse_number(number) * _SIZES[unit] / math.sqrt(_PER.get(per.strip(), 1))


def _project(stated: dict[str, str], name: str, options: ReadOptions) -> StarNetProject:
    length, _, angles = (part.strip() for part in stated.get("project units", "").partition(";"))
    if length not in LENGTH_UNITS:
        raise ValueError("Its project units are not Meters, FeetUS or FeetInt. Leave the listing out.")
    kind = stated.get("type of adjustment", "")
    order = stated.get("input/output coordinate order")
    vertical = stated.get("distance/vertical data type")
    return StarNetProject(
        Settings(reductions=_reductions(stated, name, options)),
        LENGTH_UNITS[length],
        angles.startswith("gon") if angles else None,
        None if order is None else "EN" if order.startswith("east") else "NE",
        None if kind[:2] not in ("2d", "3d") else kind[:2] == "3d",
        None if vertical is None else vertical.startswith("hor"),
        stated.get("angle data station order", "").startswith("from"),
    )


def _reductions(stated: dict[str, str], name: str, options: ReadOptions) -> Reductions:
    def number(label: str, default: float) -> float:
        return _measure(stated[label]) if label in stated else default

    if label := next((label for label in stated if label.startswith(("reduce to", "geoid model"))), None):
        raise ValueError(f"“{label}” is not supported. Leave the listing out, and enter its settings.")
    system = stated.get("coordinate system", "local")
    epsg = _GRIDS.get(re.sub(r"\s|zone", "", system).replace(";", "-"))
    if options.epsg and options.epsg.isdecimal():
        epsg = int(options.epsg)
    elif epsg is None and system != "local":
        raise Question(f"Which EPSG code has the coordinate system “{system[:60]}”?", "epsg", {}, name)
    return Reductions(
        refraction=2 * number("default coefficient of refraction", _REDUCTIONS.refraction / 2),
        earth_radius=number("earth radius", _REDUCTIONS.earth_radius),
        scale_factor=number("apply average scale factor", 1.0),
        epsg=epsg,
        mean_height=number("default project elevation", 0.0),
        geoid_height=number("geoid height", 0.0),
    )
