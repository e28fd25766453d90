"""Telling a file's format from what it holds. Its name decides only where that is not enough."""

import re
from enum import Enum
from pathlib import PurePath

from surveydesk.errors import InputError
from surveydesk.formats.job_file.document import SUFFIX, is_job_file
from surveydesk.formats.text import marked_encoding


class Format(Enum):
    JOB = "SurveyDesk job"
    GAMA = "Gama XML"
    LANDXML = "LandXML"
    STARNET = "STAR*NET data"
    STARNET_LISTING = "STAR*NET listing"
    GSI = "Leica GSI"
    RW5 = "Carlson or TDS RW5"
    SDR = "Sokkia SDR"
    LIST = "List"


FIELD_FORMATS = (Format.GSI, Format.RW5, Format.SDR)
_BY_SUFFIX = {".gsi": Format.GSI, ".rw5": Format.RW5, ".sdr": Format.SDR, ".gkf": Format.GAMA, SUFFIX: Format.JOB}
_HEAD = 100_000
_ROOT = re.compile(r"<(?:[\w.-]{1,40}:)?([A-Za-z][\w.-]{0,60})[\s>/]")
_RECORDS = {
    Format.GSI: (re.compile(r"\*?\d\d[\d.]{4}[-+](?:[^,;\t]{8}){1,2}(?: +\d\d[\d.]{4}[-+]|$)"), 0.4),
    Format.RW5: (re.compile(r"(?:--)?(?:JB,NM|MO,AD|MO,UN|SP,PN|LS,H[IR]|(?:OC|BK|SS|TR|BD|BR|FD|FR),OP)"), 0),
    Format.SDR: (re.compile(r"\x02?00[A-Z]{2}SDR\d"), 0),
}
"""How a line of each format starts, and the share of the lines that must be exceeded."""
_STARNET_CODE = re.compile(r"\.\w|[A-Z][A-Z\d]?\s", re.IGNORECASE)
_STARNET_OPTION = re.compile(r"\.(?:[23]D|[A-Z]{2})", re.IGNORECASE)
_STARNET_SIGHT = re.compile(
    r"(?:[ADVBML]|DV|BM|SS)\s+[^\s-]+-[^\s-]+(?:-[^\s-]+)?\s+[-+?NS\d.]|(?:DB|TB)\s+[^\s]+\s*(?:$|['#])", re.IGNORECASE
)
_STARNET_POINT = re.compile(r"[CE]\s+\S+\s+[-+\d.]", re.IGNORECASE)
_UNSUPPORTED = {"%PDF": "a PDF", "AC10": "a DWG drawing", "\x89PNG": "a picture", "\xff\xd8\xff": "a picture"}


def recognize(data: bytes, name: str) -> Format:
    if is_job_file(data):
        return Format.JOB
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return Format.LIST
    head = data[:_HEAD].decode(marked_encoding(data) or "latin-1", "replace").lstrip("\ufeff \t\r\n")
    if what := next((what for start, what in _UNSUPPORTED.items() if head.startswith(start)), None):
        raise InputError(f"This is {what}, not survey data. Export the data as CSV or a format in the manual.", name)
    if re.match(r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:gama-|LandXML))", head):
        return _xml_format(head, name)
    if "Project Option Settings" in head and "Type of Adjustment" in head:
        return Format.STARNET_LISTING
    lines = [line for line in map(str.strip, head.splitlines()) if line and not line.startswith("#")][:300]
    suffix = PurePath(name).suffix.lower()
    for each, (record, share) in _RECORDS.items():
        if sum(bool(record.match(line)) for line in lines) > share * len(lines):
            return each
    return Format.STARNET if _is_starnet(lines, suffix) else _BY_SUFFIX.get(suffix, Format.LIST)


def _is_starnet(lines: list[str], suffix: str) -> bool:
    """A list with spaces between its columns can look much the same, where its points are called A, C or E."""
    if not lines or not (suffix == ".dat" or _STARNET_CODE.match(lines[0])):
        return False
    if any(_STARNET_OPTION.match(line) or _STARNET_SIGHT.match(line) for line in lines):
        return True
    points = [line for line in lines if _STARNET_POINT.match(line)]
    return 2 * len(points) > len(lines) and (len(points) > 2 or suffix == ".dat" or "!" in points[0])


def _xml_format(head: str, name: str) -> Format:
    outside_comments = "".join(part.partition("-->")[2] for part in f"-->{head}".split("<!--"))
    root = _ROOT.search(outside_comments)
    if root and root[1] == "LandXML":
        return Format.LANDXML
    if root is None or root[1] in ("gama-local", "gama-xml", "network"):
        return Format.GAMA
    raise InputError(f"This XML starts with <{root[1]}>. Only Gama local XML and LandXML are read.", name)
