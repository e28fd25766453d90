"""Any bytes give a job or a clear error."""

import contextlib
import io
import re
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surveydesk.errors import InputError
from surveydesk.formats import limits
from surveydesk.formats.excerpt import excerpt_of
from surveydesk.formats.job_file.document import job_bytes
from surveydesk.formats.options import ReadOptions
from surveydesk.formats.reading import InputFile, read_files, read_together
from surveydesk.formats.text import split_lines
from surveydesk.progress import quiet
from tests.formats import test_instruments, test_lists, test_starnet
from tests.formats.raw_files import gsi, rw5_loop, sdr
from tests.formats.site import read
from tests.formats.test_exports import CORRELATED

STARNET = test_starnet.HEAD + (
    ".3D\n.DELTA OFF\n.INST X\nE D 5 0.01\nL A-B 3.5 100 0.001\nB A-C N45-00-00E !\nDV A-C 130 90-0-0 1.5/1.3\n"
    "DB A\nDM C 0-0-0 130 90-0-0 &&*\nDM C 180-0-1 130 270-0-0 &&*\nDN B 40-0-0\nDE\n"
    ".2D\nTB 10-0-0\nT A 90-0-0 80\nT D 100-0-0 90\nTE C 80-0-0 B 4\n.SCALE 1\n.MULT 1\n.ALIAS NAME A Z\n"
)
SAMPLES = {
    "a.csv": test_lists.text(test_lists.POINTS) + test_lists.text(test_lists.observations()[:6]),
    "b.csv": "Station;HI;Target;Hz [gon];V [gon];SD;face;set\nA;1,5;B;0,1;99;50,5;1;1\n;;B;200,1;301;50,5;2;\n",
    "c.txt": "from to dh length sd\nA B 1.5 300 2mm\nB A -1.5 300 2mm\n",
    "d.txt": "1 100.0 200.0 5.0 pin\n2 150.0 250.0 6.0 nail\n",
    "a.dat": STARNET,
    "a.lst": test_starnet.LISTING.format("LOCAL"),
    "a.rw5": rw5_loop()[:900],
    "a.gsi": gsi(8, "4"),
    "b.gsi": test_instruments.level(("BM1", 331, 1.5), ("1", 332, 1.2), ("IS", 333, 2.0)),
    "a.sdr": sdr(False),
    "a.xml": test_instruments.LANDXML.format('<Units><Metric linearUnit="meter"/></Units>'),
    "a.gkf": CORRELATED,
}
SPLINTERS = [
    "",
    "0",
    "-1",
    "1e99",
    "9" * 400,
    "nan",
    "inf",
    "?",
    "!",
    "*",
    "-",
    "/",
    ",",
    ";",
    '"',
    "\n",
    " ",
    "\0",
    "é",
    "²",
    "٣",
    "A",
    ".",
]
ANSWERS = ReadOptions(order="NE", angles="packed", units="m", station="S", dimensions="3", unknown="skip", epsg="2953")


def job_or_error(name, data):
    for options in (ReadOptions(), ANSWERS):
        files = [InputFile(name, data, options), *[InputFile("b.dat", b"D A-B 5\n", options)] * name.endswith(".lst")]
        excerpt_of(files[0], 1, quiet)
        with contextlib.suppress(InputError):
            job = read_together(files)
            assert len(job.points) or len(job.observations)
            job_bytes(job)


def damaged(text, edits):
    pieces = re.findall(r"[\d.]+|[A-Za-z]+|.", text, re.DOTALL)
    for place, splinter in edits:
        pieces[place % len(pieces)] = splinter if isinstance(splinter, str) else pieces[splinter % len(pieces)]
    return "".join(pieces).encode()


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(0, 2000), st.sampled_from(SPLINTERS) | st.integers(0, 2000)), max_size=4),
    st.integers(0, 3000),
)
def test_damaged_files(name, edits, length):
    data = damaged(SAMPLES[name], edits)
    job_or_error(name, data[:length] if length % 3 == 0 else data)


@given(st.sampled_from([*SAMPLES, "a.xlsx"]), st.binary(max_size=200))
def test_any_bytes(name, data):
    job_or_error(name, b"PK\x03\x04" + data if name == "a.xlsx" else data)


@given(st.integers(0, 10_000), st.integers(0, 255))
def test_a_damaged_workbook(place, byte):
    data = bytearray(test_lists.workbook(test_lists.POINTS))
    data[place % len(data)] = byte
    job_or_error("a.xlsx", bytes(data))


@pytest.mark.parametrize("root", ["gama-local", "LandXML"])
@pytest.mark.parametrize("entity", ['"ha"', 'SYSTEM "elsewhere.txt"'])
def test_entities_are_not_expanded(root, entity):
    with pytest.raises(InputError, match="entities are not expanded"):
        read(f"<!DOCTYPE {root} [<!ENTITY a {entity}>]><{root}>&a;</{root}>")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("<LandXML>" + "<a>" * 60, "nested more than 50"),
        ("name,east,north\n" + "x" * 200_000, "longer than 100,000"),
        ("name,east,north\nA" + ",1" * 2000, "over 1,000 cells"),
        (f"name,east,north\n{'A' * 300},1,2", "over 200 letters"),
        ("name,east,north\nA,1e30,2", "too large"),
        ("\n" * 5_000_001 + "x", "5,000,000 lines"),
        ("%PDF-1.7", "a PDF"),
        ("<?xml version='1.0'?><kml/>", "<kml>"),
    ],
    ids=lambda value: value[:20].strip(),
)
def test_limits(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_a_file_over_the_limit_is_not_read(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    (path := tmp_path / "big.csv").write_bytes(b"name,east,north\nA,1,2\n")
    with pytest.raises(InputError, match="larger than"):
        read_files([path])


def test_a_workbook_that_unpacks_too_large_is_refused():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 30_000_000)
    with pytest.raises(InputError, match="would unpack"):
        read(file.getvalue())


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("piece", range(1, 6))
def test_lines_are_the_same_wherever_a_piece_ends(monkeypatch, end, piece):
    monkeypatch.setattr("surveydesk.formats.text._PIECE", piece)
    assert split_lines(end.join(["ab", "c", "def", ""]), "") == ["ab", "c", "def", ""]
