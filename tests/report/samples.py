"""Small simulated jobs for the tests of the plan, the reports and the archive."""

import hashlib
import io
import math
import re
from dataclasses import replace

import numpy as np
from pypdf import PdfReader

from surveydesk.progress import quiet
from surveydesk.report.pdf.writer import write_pdf
from surveydesk.survey.job import Job, Source
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.points import Points, Role
from surveydesk.survey.settings import Settings

TRUTH = {"A": (1000, 2000), "B": (1400, 2020), "Čačak": (1380, 2300), "Жёлтый": (1010, 2330), "Šilalė": (1200, 2170)}
FIELD_FILE = b"station,target,distance\r\n\xc8 in a legacy code page\r\n"
MARKUP = '<script>alert("&amp;")</script>'


def source(name="field.csv", content=FIELD_FILE):
    return Source(name, hashlib.sha256(content).hexdigest(), content, ("It was read as Windows-1250.",))


def quadrilateral(blunder=0.0):
    """A and B are fixed. Every point has a direction and a distance to every other; row 3 is the distance A→Čačak."""
    random, rows = np.random.default_rng(3), []
    for station, (east, north) in TRUTH.items():
        for target, (far_east, far_north) in TRUTH.items():
            if target != station:
                ends = {"station": station, "target": target, "source": 0, "line": len(rows) + 2}
                bearing = math.atan2(far_east - east, far_north - north) + random.normal(0, 1.4e-5)
                length = math.hypot(far_east - east, far_north - north) + random.normal(0, 0.0026)
                rows.append({"kind": Kind.DIRECTION, "value": (bearing - 0.3) % math.tau, **ends})
                rows.append({"kind": Kind.DISTANCE, "value": length, **ends})
    rows[3]["value"] += blunder
    roles, (east, north) = [Role.FIXED] * 2 + [Role.NEW] * 3, np.array([*TRUTH.values()], float).T
    points = Points.of(name=list(TRUTH), east=east, north=north, role_east=roles, role_north=roles)
    settings = Settings("Bridge at Žemaičių", "Author", "A simulated network.")
    return Job(points, Observations.from_rows(rows), settings, sources=(source(),))


def levelling():
    """A loop with a diagonal, and no positions."""
    points = Points.of(name=["BM1"], height=100.0, role_height=Role.FIXED)
    observations = Observations.of(
        kind=Kind.HEIGHT_DIFFERENCE,
        station=["BM1", "a", "b", "c", "a"],
        target=["a", "b", "c", "BM1", "c"],
        value=[1.002, 0.999, -0.501, -1.498, 0.5],
        length=[400, 500, 600, 700, 800],
    )
    return Job(points, observations)


def with_settings(job, **changes):
    return replace(job, settings=replace(job.settings, **changes))


def with_options(job, **changes):
    return with_settings(job, report=replace(job.settings.report, **changes))


def pdf_of(document, progress=quiet):
    file = io.BytesIO()
    write_pdf(document, file, progress)
    return PdfReader(file, strict=True)


def page_texts(pdf):
    return [re.sub("[ \n]+", " ", page.extract_text()) for page in pdf.pages]
