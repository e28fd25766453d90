import copy
import hashlib
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from surveydesk.accuracy.planning import as_planned
from surveydesk.archive import contents
from surveydesk.archive.json_rows import json_pieces, read_in_parts
from surveydesk.archive.verifying import verify_archive
from surveydesk.archive.writing import write_archive
from surveydesk.cli import main
from surveydesk.errors import Cancelled, InputError
from surveydesk.formats.job_file.document import job_bytes, read_job, save_job
from surveydesk.methods import adjust
from surveydesk.progress import quiet
from surveydesk.survey.job import Job
from surveydesk.survey.transformation import PointList, TransformationSetup
from surveydesk.survey.units import Units
from tests.examples.local_network import fit_example
from tests.report.samples import FIELD_FILE, levelling, quadrilateral, source, with_settings

pytestmark = pytest.mark.usefixtures("qapp")


def unpacked(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def archived(job, folder):
    write_archive(job, adjust(job), folder / "job.zip")
    return folder / "job.zip"


@pytest.fixture(scope="module")
def original(qapp, tmp_path_factory):
    return archived(quadrilateral(), tmp_path_factory.mktemp("archive"))


@pytest.fixture
def files(original):
    return unpacked(original)


@pytest.fixture
def verify(tmp_path, capsys):
    """Packs files, with new checksums if asked, and gives the command's exit code and all that it printed."""

    def run(files, renew=False):
        if renew:
            lines = [f"{hashlib.sha256(v).hexdigest()}  {k}\n" for k, v in files.items() if k != contents.CHECKSUMS]
            files[contents.CHECKSUMS] = "".join(lines).encode()
        with zipfile.ZipFile(tmp_path / "changed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return main(["verify", str(tmp_path / "changed.zip")]), "".join(capsys.readouterr())

    return run


def edit_json(files, name, change):
    data = json.loads(files[name])
    change(data)
    files[name] = json.dumps(data).encode()


def add(place, key, amount):
    place[key] += amount


def test_it_holds_the_report_the_job_the_inputs_the_results_and_their_checksums(files):
    assert files["report.pdf"].startswith(b"%PDF") and files["inputs/field.csv"] == FIELD_FILE
    assert job_bytes(read_job(files["job.sdjob"], "job")) == job_bytes(quadrilateral())
    east = json.loads(files["results/adjustment.json"])["points"]["Čačak"]["east"]
    assert east == pytest.approx(1380, abs=0.01) and f"{east:.3f}"[:-1] in files["results/coordinates.csv"].decode()
    assert files["results/observations.csv"].count(b"\n") > 40 and b"surveydesk verify" in files["README.txt"]
    stated = dict(reversed(line.split("  ")) for line in files.pop("SHA256SUMS").decode().splitlines())
    assert stated == {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}


def test_the_commands_write_and_verify_it(tmp_path, capsys):
    save_job(with_settings(levelling(), units=Units("dms", "usft", "NE")), tmp_path / "job.sdjob")
    assert main(["adjust", str(tmp_path / "job.sdjob"), "--archive", str(tmp_path / "job.zip")]) == 0
    assert main(["verify", str(tmp_path / "job.zip")]) == 0
    printed = capsys.readouterr().out
    assert "Verified" in printed and hashlib.sha256((tmp_path / "job.zip").read_bytes()).hexdigest() in printed


@pytest.mark.parametrize("name", ["report.pdf", "job.sdjob", "inputs/field.csv", "manifest.json", contents.COORDINATES])
def test_a_changed_file_is_named(files, verify, name):
    code, printed = verify(files | {name: files[name] + b" "})
    assert code == 1 and "NOT verified" in printed and f"{name} was changed" in printed


@pytest.mark.parametrize("name", ["report.pdf", "job.sdjob", "inputs/field.csv", contents.ADJUSTMENT, "SHA256SUMS"])
def test_a_missing_file_is_named(files, verify, name):
    del files[name]
    code, printed = verify(files, renew=name != "SHA256SUMS")
    assert code == 1 and f"{name} is missing" in printed


def test_an_added_file_is_named_and_nothing_is_unpacked(files, verify, tmp_path):
    code, printed = verify(files | {"../extra\x1b.txt": b"x"})
    assert code == 1 and "../extra\ufffd.txt has no checksum" in printed
    assert [path.name for path in tmp_path.iterdir()] == ["changed.zip"]


def test_a_file_that_is_there_twice_is_named(original, tmp_path):
    (tmp_path / "twice.zip").write_bytes(original.read_bytes())
    with zipfile.ZipFile(tmp_path / "twice.zip", "a") as archive, pytest.warns(UserWarning):
        archive.writestr("report.pdf", archive.read("report.pdf"))
    assert "report.pdf is in the zip 2 times." in [
        each.text for each in verify_archive(tmp_path / "twice.zip").findings
    ]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda data: add(data["points"]["Čačak"], "north", 0.0001), "points, Čačak, north: archived"),
        (lambda data: add(data["points"]["Čačak"]["ellipse"], "a", 0.0001), "ellipse, a"),
        (lambda data: add(data["points"]["Čačak"]["ellipse"], "bearing_deg", 45), "bearing_deg"),
        (lambda data: add(data["observations"][0], "residual", 0.1 / 3600), "row 1, residual"),
        (lambda data: add(data["observations"][1], "observed", 0.0001), "row 2, observed"),
        (lambda data: add(data, "dof", 1), "dof"),
        (lambda data: add(data, "sigma0", 0.02), "sigma0"),
        (lambda data: data["points"]["A"].update(east=None), "archived nothing"),
        (lambda data: data["points"]["A"].update(east=1001), "archived 1001"),
        (lambda data: data["points"].pop("A"), "A: it is recomputed, but not archived"),
        (lambda data: data["points"].update(program={}), "points, program"),
        (lambda data: data["observations"].pop(), "39 are archived, 40 recomputed"),
        (lambda data: data.update(points=3), "readable results"),
        (lambda data: data.clear(), "points: it is recomputed"),
    ],
)
def test_changed_results_are_found_even_with_new_checksums(files, verify, change, named):
    edit_json(files, contents.ADJUSTMENT, change)
    code, printed = verify(files, renew=True)
    assert code == 1 and "results differ" in printed and named in printed


def test_a_changed_job_list_or_input_is_found_even_with_new_checksums(files, verify):
    assert "results differ" in verify(files | {"job.sdjob": job_bytes(quadrilateral(0.01))}, renew=True)[1]
    assert "cannot be recomputed" in verify(files | {"job.sdjob": job_bytes(Job())}, renew=True)[1]
    assert "field.csv is not the file" in verify(files | {"inputs/field.csv": b"other"}, renew=True)[1]
    moved = files[contents.COORDINATES].replace(b"1400", b"1401")
    assert "coordinates.csv, B, east" in verify(files | {contents.COORDINATES: moved}, renew=True)[1]


def test_what_another_release_may_change_still_verifies(files, verify):
    def older(data):
        data.update(program="SurveyDesk 0.9", iterations=9, warnings=["Other words."])
        del data["variance_factors"], data["observations"][0]["studentized"]
        add(data["points"]["Čačak"], "east", 0.00002)
        add(data["points"]["Čačak"]["ellipse"], "bearing_deg", 180.001)

    edit_json(files, contents.ADJUSTMENT, older)
    code, printed = verify(files, renew=True)
    assert code == 0 and "0.0200 mm" in printed


def test_foreign_newer_and_oversized_zips_are_refused(files, verify):
    for changed, reason in (
        ({"word/document.xml": b"<w/>"}, "not a SurveyDesk archive"),
        ({"manifest.json": b'{"manifest_version": 3}'}, "not a SurveyDesk archive"),
        (files | {"manifest.json": b"[" * 5000}, "manifest.json is damaged"),
        (files | {"manifest.json": b'{"format": "SurveyDesk archive", "version": 2}'}, "newer SurveyDesk"),
        (files | {"zeros": bytes(60_000_000)}, "too large"),
    ):
        code, printed = verify(changed)
        assert code == 2 and reason in printed and "changed.zip" in printed


def test_a_file_that_is_no_whole_zip_is_refused(original, tmp_path):
    for content, reason in (
        (original.read_bytes()[:20_000], "cut off"),
        (b"", "not a zip"),
        (b"%PDF-1.4", "not a zip"),
    ):
        (tmp_path / "bad.zip").write_bytes(content)
        with pytest.raises(InputError, match=reason):
            verify_archive(tmp_path / "bad.zip")
    with pytest.raises(InputError, match="could not be read"):
        verify_archive(tmp_path / "absent.zip")


@given(place=st.integers(-900, 40_000), bit=st.integers(0, 7))
def test_a_flipped_bit_is_noticed_unless_every_file_is_unharmed(original, place, bit):
    content, path = bytearray(original.read_bytes()), original.with_name("flipped.zip")
    content[place] ^= 1 << bit
    path.write_bytes(content)
    try:
        verified = verify_archive(path).verified
    except InputError:
        verified = False
    assert not verified or unpacked(path) == unpacked(original)


def test_input_files_get_safe_and_distinct_names(tmp_path):
    names = ["../../a.csv", "C:\\field\\A.CSV", "2", "nul.txt", "a\nb?.gsi", "", "Мост.gkf"]
    sources = tuple(source(name, b"%d" % number) for number, name in enumerate(names))
    path = archived(replace(levelling(), sources=sources), tmp_path)
    inputs = [name.removeprefix("inputs/") for name in unpacked(path) if name.startswith("inputs/")]
    assert inputs == ["a.csv", "2/A.CSV", "3/2", "_nul.txt", "a_b_.gsi", "input", "Мост.gkf"]
    assert verify_archive(path).verified


def test_a_transformation_is_archived_and_recomputed(tmp_path, verify):
    files = unpacked(archived(fit_example(), tmp_path))
    assert verify(files)[0] == 0 and contents.TRANSFORMED in files
    edit_json(files, contents.TRANSFORMATION, lambda data: add(data, "scale", 1e-7))
    assert "transformation.json, scale" in verify(files, renew=True)[1]


def test_a_prediction_for_a_job_with_readings_verifies(tmp_path):
    write_archive(quadrilateral(), adjust(as_planned(quadrilateral())), tmp_path / "job.zip")
    assert json.loads(unpacked(tmp_path / "job.zip")[contents.ADJUSTMENT])["planned"]
    assert verify_archive(tmp_path / "job.zip").verified


def test_a_job_with_only_a_transformation_verifies(tmp_path):
    places = {"name": list("ABCD"), "north": [0, 0, 90, 80.0]}
    lists = PointList.of(east=[0, 100, 95, 5.0], **places), PointList.of(east=[7, 107.01, 102, 12.0], **places)
    write_archive(Job(transformation=TransformationSetup(*lists)), None, tmp_path / "job.zip")
    assert contents.ADJUSTMENT not in unpacked(tmp_path / "job.zip") and verify_archive(tmp_path / "job.zip").verified


def test_cancel_leaves_nothing(tmp_path):
    def progress(stage, share):
        if share > 0.75:
            raise Cancelled

    with pytest.raises(Cancelled):
        write_archive(levelling(), adjust(levelling()), tmp_path / "job.zip", progress)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("count", [0, 1, 12_001])
def test_rows_that_are_written_in_batches_are_plain_json(count):
    data = {"dof": 3, "observations": [{"station": f"}},\n{{ {n:060}", "residual": n / 7} for n in range(count)]}
    content = b"".join(json_pieces(copy.deepcopy(data), quiet))
    parts, rows = read_in_parts(content)
    assert json.loads(content) == data and list(parts) == ["dof"] and list(rows) == data["observations"]


def test_an_archive_of_the_first_release_still_verifies():
    assert verify_archive(Path(__file__).with_name("version-1.zip")).verified
