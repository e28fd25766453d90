"""A job survives saving, and a file survives a save that fails."""

import errno
import json
import os
import subprocess
import sys
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surveydesk.errors import InputError
from surveydesk.formats.job_file import rows as job_file_rows
from surveydesk.formats.job_file.document import VERSION, job_bytes, read_job, save_job
from surveydesk.survey.job import Job
from surveydesk.survey.points import Points
from tests.simulation import corners, mesh

SAMPLES = Path(__file__).parents[1] / "samples"


def assert_same(a, b):
    if is_dataclass(a):
        assert type(a) is type(b)
        for each in fields(a):
            assert_same(getattr(a, each.name), getattr(b, each.name))
    elif isinstance(a, tuple):
        for pair in zip(a, b, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_array_equal(a, b)


def assert_holds(written, expected):
    """Later versions may add to what a sample holds, but must keep all of it."""
    if isinstance(expected, dict):
        for key in expected.keys() - {"version", "program", "content", "logo"}:
            assert_holds(written[key], expected[key])
    elif isinstance(expected, list):
        for pair in zip(written, expected, strict=True):
            assert_holds(*pair)
    else:
        assert written == expected


@pytest.fixture
def content():
    return (SAMPLES / f"version-{VERSION}.sdjob").read_bytes()


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_the_sample_of_every_version_opens_whole(version):
    content = (SAMPLES / f"version-{version}.sdjob").read_bytes()
    assert_holds(json.loads(job_bytes(read_job(content, "sample"))), json.loads(content))


def test_a_new_field_needs_a_new_version(content):
    def keys(value):
        if isinstance(value, dict):
            return {(key, *below) for key, item in value.items() for below in {(), *keys(item)}}
        return set().union(*map(keys, value)) if isinstance(value, list) else set()

    assert keys(json.loads(job_bytes(read_job(content, "sample")))) == keys(json.loads(content))


@given(
    st.lists(st.tuples(st.text() | st.just('"rows": [\n[1],\n[2]\n]'), st.floats(allow_infinity=False), st.booleans()))
)
def test_any_names_and_numbers_come_back_exactly(rows):
    job = Job(Points.from_rows({"name": name, "east": east, "enabled": on} for name, east, on in rows))
    assert_same(read_job(job_bytes(job), "job"), job)


def test_a_table_of_many_batches(monkeypatch):
    monkeypatch.setattr(job_file_rows, "_ROWS_AT_ONCE", 7)
    monkeypatch.setattr(job_file_rows, "_BYTES_AT_ONCE", 100)
    job = mesh(4).job(corners(4))
    assert_same(read_job(job_bytes(job), "job"), job)


@pytest.mark.parametrize(
    "resave",
    [
        lambda content: content.replace(b"\n", b"\r\n"),
        lambda content: b"\xef\xbb\xbf" + content,
        lambda content: json.dumps(json.loads(content), indent=0).encode(),
        lambda content: json.dumps(json.loads(content), sort_keys=True).encode(),
    ],
)
def test_a_file_that_an_editor_saved_again(content, resave):
    assert_same(read_job(resave(content), "job"), read_job(content, "job"))


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda content: content.replace(b'"version": %d' % VERSION, b'"version": 99')[:200], "newer SurveyDesk"),
        (lambda content: content[: len(content) // 2], "its end is missing"),
        (lambda content: b"", "empty"),
        (lambda content: b"[1]", "not a SurveyDesk job"),
        (lambda content: content.replace(b"[2,", b"[2,,", 1), r"line 10: .* not valid JSON"),
        (lambda content: content.replace(b"[2,", b"[1,", 1), "same id"),
        (lambda content: content.replace(b'"fixed"', b'"fix"', 1), "role_east"),
        (lambda content: content.replace(b'"confidence"', b'"confidense"'), "confidense"),
        (lambda content: content.replace(b'"sha256": "', b'"sha256": "0'), "checksum"),
    ],
)
def test_a_newer_or_damaged_file_is_refused_with_the_reason(content, damage, reason):
    with pytest.raises(InputError, match=reason):
        read_job(damage(content), "job.sdjob")


@given(st.data())
def test_any_change_gives_a_job_or_a_clear_error(data):
    lines = (SAMPLES / f"version-{VERSION}.sdjob").read_bytes().split(b"\n")
    for _ in range(10):
        changed, line = list(lines), data.draw(st.integers(0, len(lines) - 1))
        value = data.draw(st.sampled_from([b"null,", b"[],", b"{},", b'"x",', b"1e999,", b"[[1],2],", b"", b"\xff"]))
        changed[line] = b"".join(lines[line].partition(b": ")[:2]) + value
        try:
            outcome = read_job(b"\n".join(changed), "job.sdjob")
        except InputError as error:
            outcome = error.file
        assert isinstance(outcome, Job) or outcome == "job.sdjob"


def test_a_full_disk_leaves_the_last_good_file(tmp_path, monkeypatch):
    job, path = mesh(3).job(), tmp_path / "job.sdjob"
    save_job(job, path)

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        save_job(replace(job, points=Points.of()), path)
    assert path.read_bytes() == job_bytes(job)
    assert list(tmp_path.iterdir()) == [path]


SAVING = """
import os, sys
from pathlib import Path
from surveydesk.formats.job_file import document as job_file
from surveydesk.survey.job import Job
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on the size of a file")
def test_a_write_that_the_system_cuts_short_leaves_the_last_good_file(tmp_path):
    save_job(job := mesh(3).job(), path := tmp_path / "job.sdjob")
    script = """
import resource
resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))
job_file.save_job(Job(), Path(sys.argv[1]))
"""
    failed = subprocess.run([sys.executable, "-c", SAVING + script, path], capture_output=True)
    assert b"could not be written" in failed.stderr
    assert path.read_bytes() == job_bytes(job)


def test_a_process_killed_during_a_save_leaves_the_last_good_file(tmp_path):
    save_job(job := mesh(3).job(), path := tmp_path / "job.sdjob")
    script = """
def halfway(job, progress):
    yield b" " * 100_000
    print("writing", flush=True)
    sys.stdin.read()
job_file._pieces = halfway
job_file.save_job(Job(), Path(sys.argv[1]))
"""
    with subprocess.Popen(
        [sys.executable, "-c", SAVING + script, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as saver:
        assert saver.stdout.readline().strip() == b"writing"
        saver.kill()
    assert [each.stat().st_size for each in tmp_path.glob(".*.part")] == [100_000]
    assert path.read_bytes() == job_bytes(job)
