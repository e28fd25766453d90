"""Reading the points (CgPoint) of LandXML."""

from surveydesk.formats.builder import NAN, JobBuilder, PointDraft
from surveydesk.formats.lists.point_list import NULL_HEIGHT, add_point, assumed_roles, is_null_height
from surveydesk.formats.options import Question, ReadOptions
from surveydesk.formats.xml_stream import Attributes, XmlReader
from surveydesk.progress import Progress
from surveydesk.survey.job import Job
from surveydesk.survey.points import HEIGHT, Role
from surveydesk.survey.settings import Settings
from surveydesk.survey.units import LENGTH_NAMES, METRES_PER, LengthUnit, Units, parse_number

_UNITS: dict[str, tuple[float, LengthUnit]] = {
    "millimeter": (0.001, "m"),
    "centimeter": (0.01, "m"),
    "meter": (1.0, "m"),
    "kilometer": (1000.0, "m"),
    "inch": (0.0254, "ft"),
    "foot": (METRES_PER["ft"], "ft"),
    "feet": (METRES_PER["ft"], "ft"),
    "ussurveyfoot": (METRES_PER["usft"], "usft"),
}
_NOT_READ = ("Alignments", "Parcels", "PipeNetworks", "PlanFeatures", "Surfaces", "Survey")


def read_landxml(data: bytes, name: str, options: ReadOptions, progress: Progress) -> Job:
    reader = _LandXmlReader(name, data)
    built = reader.built
    built.remark(reader.parse(data, progress, options.encoding))
    if reader.unit is None and reader.found:
        if not options.units:
            raise Question("It has no Units element. In which unit are its points?", "units", LENGTH_NAMES, name)
        reader.unit = METRES_PER[options.units], options.units
    size, unit = reader.unit or (1.0, "m")
    sizes = (size, size, reader.height_size or size)
    if unit != "m" and reader.height_size == 1 and any(abs(draft.coordinates[HEIGHT]) > 0 for _, draft in reader.found):
        # The schema's default for heights is "meter", which programs write even in a job in feet.
        if not options.units:
            question = "Its plan is in feet, but it states metres for heights. In which unit are the heights?"
            raise Question(question, "units", {each: LENGTH_NAMES[each] for each in (unit, "m")}, name)
        sizes = (size, size, 1.0 if options.units == "m" else size)
    for point, draft in reader.found:
        if is_null_height(draft.coordinates[HEIGHT]):
            draft.coordinates[HEIGHT] = NAN
            built.remark(NULL_HEIGHT, draft.line)
        draft.coordinates = [value * size for value, size in zip(draft.coordinates, sizes, strict=True)]
        roles = assumed_roles(draft.coordinates, draft.sds, built, options)
        given = zip(roles, draft.coordinates, strict=True)
        draft.roles = [role if value == value and role != Role.WEIGHTED else Role.NEW for role, value in given]
        add_point(built, point, draft, name)
    return built.job(Settings(reader.title, units=Units(length=unit, order="NE")))


def _unit(name: str) -> tuple[float, LengthUnit]:
    if name.strip().lower() not in _UNITS:
        raise ValueError(f"The unit “{name[:40]}” is not known. Export the points in metres or feet.")
    return _UNITS[name.strip().lower()]


class _LandXmlReader(XmlReader):
    def __init__(self, name: str, data: bytes) -> None:
        super().__init__(name)
        self.built = JobBuilder(name, data)
        self.title = ""
        self.unit: tuple[float, LengthUnit] | None = None
        self.height_size = 0.0
        self.found: list[tuple[str, PointDraft]] = []
        self._point: Attributes = {}
        self._line = 0
        self.opening = {
            "Metric": self._units,
            "Imperial": self._units,
            "Project": self._project,
            "CoordinateSystem": self._system,
            "CgPoint": self._open_point,
        }
        self.closing = {"CgPoint": self._close_point}

    def other_element(self, tag: str) -> None:
        if tag in _NOT_READ:
            self.built.remark(f"<{tag}> is passed over: only points are read.", self.parser.CurrentLineNumber)

    def _units(self, attributes: Attributes) -> None:
        self.unit = _unit(attributes["linearUnit"])
        if (heights := _unit(attributes.get("elevationUnit", attributes["linearUnit"]))[0]) != self.unit[0]:
            self.height_size = 0.0 if abs(heights / self.unit[0] - 1) < 1e-5 else heights

    def _project(self, attributes: Attributes) -> None:
        self.title = attributes.get("name", "")

    def _system(self, attributes: Attributes) -> None:
        if code := attributes.get("epsgCode", "").strip()[:20]:
            self.built.remark(f"Its points are in EPSG:{code}. Enter that code to reduce observations to the grid.")

    def _open_point(self, attributes: Attributes) -> None:
        self._point, self._line = attributes, self.parser.CurrentLineNumber
        self.collect_text()

    def _close_point(self) -> None:
        words, attributes = self.collected_text().split(), self._point
        if not words and "pntRef" in attributes:
            return
        name = attributes.get("name", "").strip() or attributes.get("oID", "").strip()
        if not name or len(words) not in (2, 3):
            raise ValueError("A CgPoint needs a name, and north, east and perhaps a height. Mend it.")
        north, east, height, *_ = *map(parse_number, words), NAN
        note = attributes.get("desc") or attributes.get("code", "")
        self.found.append((name, PointDraft(self._line, 0, [east, north, height], note=note)))
