"""No work is lost: saving, closing, autosave, and faults of the program."""

import os
import shutil
import sys

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QWidget

from surveydesk.formats.job_file.document import job_bytes, read_job, save_job
from surveydesk.gui.controllers.shell.crashes import CrashController, log_path
from surveydesk.gui.controllers.shell.documents import DocumentController
from surveydesk.gui.controllers.shell.recovery import Copy, RecoveryController
from surveydesk.gui.views.dialogs import choose
from surveydesk.progress import quiet
from tests.examples.networks import bridge_example


@pytest.fixture
def path(tmp_path):
    save_job(bridge_example(), tmp_path / "Most č.sdjob")
    return tmp_path / "Most č.sdjob"


def open_and_edit(desk, path):
    desk.paths.append(path)
    desk.press("Ctrl+O")
    desk.click_cell(desk.tab("Points").grid, 0, "Note")
    desk.type("edited\n")


def note_in(path):
    return read_job(path.read_bytes(), path.name).points.note[0]


def test_open_edit_save_and_reopen_from_the_recent_files(desk, path):
    open_and_edit(desk, path)
    assert desk.window.isWindowModified()
    desk.press("Ctrl+S")
    assert not desk.window.isWindowModified()
    desk.press("Ctrl+N")
    menu = desk.bench.controller(DocumentController).recent_menu
    menu.aboutToShow.emit()
    menu.actions()[0].trigger()
    desk.settle()
    assert desk.session.job.points.note[0] == "edited"


@pytest.mark.parametrize(
    ("answer", "closes", "note"), [("Cancel", False, ""), ("Don't save", True, ""), ("Save", True, "edited")]
)
def test_closing_asks_about_unsaved_changes(desk, path, answer, closes, note):
    open_and_edit(desk, path)
    desk.answers.append(answer)
    desk.window.close()
    desk.settle()
    assert "Most č" in desk.messages[0]
    assert desk.window.isVisible() != closes
    assert note_in(path) == note


def test_a_save_that_fails_keeps_the_window_open(desk, path):
    open_and_edit(desk, path)
    desk.session.mark_saved(None, path.parent / "gone" / path.name)
    desk.answers.append("Save")
    desk.window.close()
    desk.settle()
    assert desk.window.isVisible()
    assert "could not be written" in desk.messages[-1]

    desk.answers += ["Save", "Save elsewhere…"]
    desk.paths.append(path)
    desk.window.close()
    desk.qtbot.waitUntil(lambda: not desk.window.isVisible())
    assert note_in(path) == "edited"


def test_a_damaged_file_leaves_the_open_job_and_itself_as_they_were(desk, path):
    desk.load(job := bridge_example())
    path.write_bytes(damaged := path.read_bytes()[:900])
    desk.paths.append(path)
    desk.press("Ctrl+O")
    assert "damaged" in desk.messages[0]
    assert desk.session.job is job
    assert path.read_bytes() == damaged


def test_a_dropped_job_opens(desk, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(QPointF(9, 9), Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier(0))
        QApplication.sendEvent(desk.window, event)
    desk.settle()
    assert desk.session.path == path


def test_unsaved_work_is_recovered_after_a_crash(desk, open_window, path):
    recovery = desk.bench.controller(RecoveryController)
    open_and_edit(desk, path)
    assert recovery.timer.isActive()
    recovery.timer.start(0)
    desk.qtbot.waitUntil(recovery.own.path.exists)
    assert not open_window().messages, "The work of a program that is still running is not offered."

    # What a crash leaves is the same files, with nobody holding their lock.
    for suffix in (".sdjob", ".json"):
        shutil.copy(recovery.own.path.with_suffix(suffix), recovery.own.path.with_name(f"crashed{suffix}"))
    later = open_window(answers=["Recover"])
    later.settle()
    assert job_bytes(later.session.job) == job_bytes(desk.session.job)
    assert later.session.modified
    assert note_in(path) == ""
    later.press("Ctrl+S")
    assert note_in(path) == "edited"
    assert list(recovery.own.path.parent.glob("*.sdjob")) == [recovery.own.path]


def test_a_recovered_job_does_not_replace_a_file_that_was_saved_later(desk, open_window, path):
    copy = Copy(desk.bench.controller(RecoveryController).own.path.with_name("crashed.sdjob"))
    copy.write(bridge_example(), path.stem, path, quiet)
    os.utime(copy.path, (0, path.stat().st_mtime - 60))
    later = open_window(answers=["Recover"])
    later.settle()
    assert "was saved after this copy" in later.messages[-1]
    assert later.session.modified
    assert later.session.path is None


def test_a_question_is_answered_by_a_letter(qtbot):
    qtbot.addWidget(parent := QWidget())
    QTimer.singleShot(0, lambda: qtbot.keyClick(QApplication.activeModalWidget(), "d"))
    QTimer.singleShot(2000, parent, lambda: QApplication.activeModalWidget().reject())
    assert choose(parent, "Unsaved changes", "Save?", ["Save", "Don't save", "Cancel"]) == "Don't save"


@pytest.mark.qt_no_exception_capture
def test_a_fault_in_the_worker_is_logged_and_the_job_can_be_saved(desk, path, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", desk.bench.controller(CrashController).handle)
    open_and_edit(desk, path)
    desk.answers.append("Save the job as…")
    desk.paths.append(rescued := path.with_name("rescued.sdjob"))
    desk.bench.run("Dividing", lambda progress: 1 / 0, print)
    desk.qtbot.waitUntil(rescued.exists)
    assert str(log_path()) in desk.messages[0]
    assert "ZeroDivisionError" in log_path().read_text(encoding="utf-8")
    assert note_in(rescued) == "edited"
