"""The plan's frames, and the time that reports and archives take."""

import itertools
import time

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from surveydesk.archive.verifying import verify_archive
from surveydesk.archive.writing import write_archive
from surveydesk.drawing.network_plan import network_plan
from surveydesk.formats.reading import read_files
from surveydesk.gui.plot.plan_view import PlanView
from surveydesk.methods import adjust
from surveydesk.report.compose import compose_report
from surveydesk.report.writing import write_report
from tests.benchmarks.figures import SCRATCH, Figure, best_time, network_file

LEFT, NO_BUTTON, NO_KEY = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
CENTRE = QPointF(640, 340)


def measure(quick):
    _application = QApplication.instance() or QApplication([])
    job = read_files([network_file("mesh", 10_000)])
    result = adjust(job)
    yield from report_figures(job, result)
    yield from plan_figures(result if quick else adjust(read_files([network_file("mesh", 100_000)])))


def report_figures(job, result):
    name, calls = f"{len(job.points):,} points", []

    def write(suffix):
        def progress(stage, share):
            calls.append(time.perf_counter())

        write_report(compose_report(job, result, progress), SCRATCH / f"report{suffix}", progress)

    yield Figure(f"PDF report, {name}", best_time(lambda: write(".pdf"), 1), "s", 20)
    yield Figure("  longest wait for Cancel", max(b - a for a, b in itertools.pairwise(calls)), "s")
    yield Figure(f"HTML report, {name}", best_time(lambda: write(".html"), 1), "s")
    archive = SCRATCH / "archive.zip"
    yield Figure(f"archive, {name}", best_time(lambda: write_archive(job, result, archive), 1), "s")
    yield Figure(f"verifying it, {name}", best_time(lambda: verify_archive(archive), 1), "s")


def plan_figures(result):
    """Mouse events as a user sends them, from the whole network down to a few points."""
    view = PlanView()
    view.resize(1280, 720)
    view.show()
    view.set_plan(network_plan(result.job, result))
    QApplication.processEvents()
    surface = view.canvas.widget.viewport()

    def frame(event):
        def work():
            QApplication.sendEvent(surface, event)
            surface.repaint()

        return best_time(work, 1)

    def mouse(kind, step, button, held):
        at = CENTRE + QPointF(6 * step, 3 * step)
        return QMouseEvent(kind, at, surface.mapToGlobal(at), button, held, NO_KEY)

    def redraw():
        view.canvas.picture = None
        surface.repaint()

    pans, zooms, rests, picks = [], [], [], []
    for level in range(8):
        frame(mouse(QEvent.Type.MouseButtonPress, 0, LEFT, LEFT))
        for step in range(2, 14):
            # pyqtgraph drops mouse moves that come less than 10 ms apart.
            QTest.qSleep(11)
            pans.append(frame(mouse(QEvent.Type.MouseMove, step * (-1) ** level, NO_BUTTON, LEFT)))
        frame(mouse(QEvent.Type.MouseButtonRelease, 13 * (-1) ** level, LEFT, NO_BUTTON))
        turn = (QPoint(), QPoint(0, 120), NO_BUTTON, NO_KEY, Qt.ScrollPhase.NoScrollPhase, False)
        zooms += [frame(QWheelEvent(CENTRE, surface.mapToGlobal(CENTRE), *turn)) for _ in range(2)]
        QTest.qWait(200)
        rests.append(best_time(redraw))
        picks.append(best_time(lambda: view.canvas.rested.emit(CENTRE.toPoint())))
    name = f"{len(result.job.points):,} points, {len(result.job.observations):,} observations"
    yield Figure(f"plan, {name}: slowest pan frame", 1000 * max(pans), "ms", 50)
    yield Figure("  slowest zoom frame", 1000 * max(zooms), "ms", 50)
    yield Figure("  slowest full redraw, once the view rests", 1000 * max(rests), "ms", 250)
    yield Figure("  slowest look-up under the pointer", 1000 * max(picks), "ms", 250)
    view.close()
