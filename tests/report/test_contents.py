"""What a report says, read from its HTML."""

import io
import os
import subprocess
import sys
from dataclasses import fields, replace
from html.parser import HTMLParser

import numpy as np
import pytest
from pypdf import PdfReader

from surveydesk.formats.exports.result_lists import NOT_CONVERGED, PREDICTION
from surveydesk.formats.job_file.document import save_job
from surveydesk.methods import adjust
from surveydesk.progress import quiet
from surveydesk.report.adjustment.record_sections import settings_section
from surveydesk.report.compose import compose_report
from surveydesk.report.document import Table
from surveydesk.report.html_writer import write_html
from surveydesk.survey.instruments import Instrument
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import Observations
from surveydesk.survey.settings import Reductions
from surveydesk.survey.units import Units
from surveydesk.version import __version__
from tests.report.samples import MARKUP, levelling, quadrilateral, source, with_options, with_settings
from tests.simulation import Site


class Page(HTMLParser):
    def __init__(self, job, result=None):
        super().__init__()
        self.tags, self.attributes, self._texts = [], [], []
        write_html(compose_report(job, result or adjust(job)), file := io.BytesIO(), quiet)
        self.markup = file.getvalue().decode("utf-8")
        self.feed(self.markup)
        self.text = " ".join(" ".join(self._texts).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        if self.tags and self.tags[-1] != "style":
            self._texts.append(data)


@pytest.fixture(scope="module")
def result():
    return adjust(quadrilateral())


def test_it_is_one_file_with_an_svg_plan(result):
    page = Page(with_options(result.job, logo=b"\x89PNG\r\n\x1a\n"), result)
    links = [value for name, value in page.attributes if name in ("src", "href")]
    assert "svg" in page.tags and "img" in page.tags and not {"script", "link"} & set(page.tags)
    assert all(link.startswith(("#", "data:image/png")) for link in links) and "url(" not in page.markup
    assert all(("id", link[1:]) in page.attributes for link in links if link.startswith("#"))


def test_it_names_the_job_the_program_and_each_file(result):
    text, file = Page(result.job, result).text, source()
    for wanted in ("Bridge at Žemaičių", "Author Author", "A simulated network.", f"SurveyDesk {__version__}", "UTC"):
        assert wanted in text
    assert f"field.csv Size {len(file.content)} bytes SHA-256 {file.sha256} Remarks {file.remarks[0]}" in text


def test_the_verdict_comes_first_and_names_the_blunder():
    page = Page(quadrilateral(blunder=0.08))
    assert page.text.index("Global test failed") < page.text.index("Suspect: distance A→Čačak")
    assert "Status distance A Čačak" in page.text.partition("fit worst")[2][:250]
    assert ("class", "flagged") in page.attributes


def test_what_was_not_used_is_listed_with_its_reason():
    job = quadrilateral()
    observations = job.observations.edited([3, 5], enabled=False, note=["Wrong prism", ""])
    stray = Observations.of(kind=Kind.DISTANCE, station=["A"], target="Lost", value=50.0)
    result = adjust(job := job.with_table(observations.joined(stray)))
    text = Page(job, result).text
    unused = text.rpartition("What was not used")[2]
    assert "2 observations switched off by the user" in unused and "No reason was given." in unused
    assert f"distance A Čačak {job.observations.value[3]:.4f} m Wrong prism field.csv, line 4" in unused
    assert f"distance A Lost 50.0000 m {result.left_out[len(observations)]}" in unused
    assert f"Lost {result.undetermined['Lost']}" in text


def other_settings():
    for each in fields(Instrument):
        value = "Other" if each.name == "name" else getattr(Instrument(), each.name) * 1.001 + 1e-9
        yield pytest.param({"instruments": (replace(Instrument(), **{each.name: value}),)}, id=each.name)
    for each in fields(Reductions):
        usual = getattr(Reductions(), each.name)
        value = {"curvature": True, "epsg": 3346, "scale_factor": 1 + 1e-9}.get(each.name) or usual + 0.01
        yield pytest.param({"reductions": Reductions(**{each.name: value})}, id=each.name)
    for units in (Units(angle="dms"), Units(length="usft"), Units(order="NE")):
        yield pytest.param({"units": units}, id=str(units))
    yield from ({"confidence": 0.951}, {"sigma": "apriori"})


@pytest.mark.parametrize("change", list(other_settings()))
def test_every_setting_is_recorded(result, change):
    def record(job):
        blocks = settings_section(job, result).blocks
        tables = [block for block in blocks if isinstance(block, Table)]
        cells = [
            (each.title, each.text(row)) for table in tables for each in table.columns for row in range(len(table))
        ]
        return cells, [block for block in blocks if not isinstance(block, Table)]

    assert record(with_settings(result.job, **change)) != record(result.job)


def test_set_ups_given_control_and_reductions_are_listed():
    job = with_settings(quadrilateral(), reductions=Reductions(scale_factor=0.9999))
    job = job.with_table(job.observations.edited([0, 2], set=2, instrument_height=1.543))
    text = Page(job).text
    assert "Control and datum points as given Point East [m] North [m] Role A 1000.0000 2000.0000 fixed" in text
    assert "Target Set HI [m] HT [m] Observed" in text and "direction A B 2 1.5430 0.0000" in text
    assert "Reduction Reduced distance A B" in text and "-40.1 mm" in text


def test_a_newer_title_and_units_are_used_with_an_older_result(result):
    text = Page(with_settings(result.job, title="Renamed", units=Units("dms", "ft", "NE")), result).text
    assert "Renamed" in text and "North [ft] East [ft]" in text and f"A {2000 / 0.3048:.4f}" in text


def test_markup_stays_text():
    job = quadrilateral().renamed("Šilalė", "<b>&")
    job = job.with_table(job.observations.edited([1], enabled=False, note=MARKUP))
    job = with_settings(job, title=MARKUP, author=MARKUP, description="</style>\x00", instruments=(Instrument(MARKUP),))
    page = Page(replace(job, sources=(source(MARKUP),)))
    assert not {"script", "b"} & set(page.tags) and "\x00" not in page.markup
    assert page.text.count(MARKUP) >= 7 and "<b>&" in page.text


def test_a_levelling_gets_a_diagram_and_no_ellipses():
    text = Page(levelling()).text
    assert "A diagram of the connections" in text and "Error ellipses" not in text
    assert "Point Height [m] σH [mm]" in text and "Length [m]" in text and "No file was imported" in text


def test_a_failed_run_and_a_prediction_are_marked(result):
    page = Page(result.job, replace(result, converged=False))
    assert NOT_CONVERGED in page.text and ("class", "alert") in page.attributes
    job = quadrilateral()
    assert PREDICTION in Page(job.with_table(job.observations.edited(slice(None), value=np.nan))).text


def test_the_command_writes_a_pdf_with_no_display(tmp_path):
    save_job(quadrilateral(), tmp_path / "job.sdjob")
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    command = [sys.executable, "-m", "surveydesk", "adjust", tmp_path / "job.sdjob", "--report", tmp_path / "r.pdf"]
    subprocess.run(command, env=environment, capture_output=True, check=True)
    assert "Жёлтый" in PdfReader(tmp_path / "r.pdf").pages[0].extract_text()


def test_a_suspect_is_not_singled_out_from_those_that_fit_as_well():
    site = Site({name: (0, 0, height) for height, name in enumerate("ABCD")}, noise=0)
    site.each(Kind.HEIGHT_DIFFERENCE, "A-B B-C C-D D-A").rows[2]["value"] += 0.05
    job = site.job(fixed="A", axes="H")
    assert "3 others would explain it equally well." in Page(job).text
    checked = site.each(Kind.HEIGHT_DIFFERENCE, "A-C B-D").job(fixed="A", axes="H")
    assert "C→D, off by about +50.0 mm" in Page(checked).text
    assert "equally well" not in Page(checked).text
