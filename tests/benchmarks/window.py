"""How soon the window appears, and how long a large job ever holds its event loop."""

import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication

from surveydesk.gui.application import complete_window, set_up, show_window
from surveydesk.gui.controllers.exchange.reporting import ReportController
from surveydesk.gui.controllers.network.adjusting import AdjustController
from surveydesk.gui.controllers.network.editors import EditorsController
from surveydesk.gui.controllers.network.results import ResultsController
from surveydesk.gui.controllers.shell.documents import DocumentController
from surveydesk.gui.models.sheets.sheet_model import Cell
from surveydesk.gui.views import dialogs
from tests.benchmarks.figures import PROJECT, Figure, best_time, network_file

STARTING = """
import sys, time
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication
from surveydesk.gui import application
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, sys.argv[1])
application.set_up(program := QApplication([]))
bench = application.show_window()
shown = time.time()
application.complete_window(bench)
program.processEvents()
print(shown, time.time())
"""


def start_times(folder):
    began = time.time()
    output = subprocess.run([sys.executable, "-c", STARTING, folder], capture_output=True, check=True, cwd=PROJECT)
    return [float(moment) - began for moment in output.stdout.split()]


def longest_hold(bench, action):
    """Do something, let the window finish all that follows, and return the longest gap between timer ticks."""
    loop, ticker, ticks = QEventLoop(), QTimer(interval=5), [time.perf_counter()]
    idle = 0

    def tick():
        nonlocal idle
        ticks.append(time.perf_counter())
        idle = 0 if bench.tasks.busy else idle + 1
        if idle > 80:
            loop.quit()

    ticker.timeout.connect(tick)
    ticker.start()
    QTimer.singleShot(0, action)
    loop.exec()
    return max(later - earlier for earlier, later in pairwise(ticks))


def large_job(points, folder):
    bench = show_window()
    open_files = complete_window(bench)
    bench.window.resize(1366, 740)
    dialogs.ask_save_path = lambda parent, title, filters, stem: (
        folder / f"job{filters[0].split('*')[1].split()[0].strip(')')}"
    )
    editors, results, window = bench.controller(EditorsController), bench.controller(ResultsController), bench.window

    def held(name, action):
        return Figure(f"mesh {points}, longest hold while {name}", longest_hold(bench, action), "s", 0.25)

    yield held("importing", lambda: open_files([network_file("mesh", points)]))
    yield held("saving", bench.controller(DocumentController).save)
    yield held("opening", lambda: open_files([folder / "job.sdjob"]))
    yield held("adjusting", bench.controller(AdjustController).adjust)
    reports = bench.controller(ReportController)
    yield held("previewing the report", reports.open_report)
    yield held("writing the PDF", reports.draft.dialog.save_pdf.click)
    tabs = [each.widget(number) for each in (window.editors, window.results) for number in range(each.count())]
    holds = [longest_hold(bench, lambda tab=tab: bench.show_tab(tab)) for tab in tabs]
    yield Figure(f"mesh {points}, longest hold while showing each tab", max(holds), "s", 0.25)
    for name, view in (
        ("points", editors.points),
        ("observations", editors.observations),
        ("residuals", results.residuals),
    ):
        bench.show_tab(view)
        columns = range(view.model.columnCount())
        times = [
            best_time(lambda view=view, column=column: view.model.sort(column, Qt.SortOrder.DescendingOrder), 2)
            for column in columns
        ]
        yield Figure(f"mesh {points}, sorting the {name} by their slowest column", max(times), "s", 0.3)
    yield held("filtering", lambda: editors.observations.filter_bar.box.setText("P1_"))
    editors.observations.reset_arrangement()
    yield held("selecting every observation", editors.observations.grid.selectAll)
    bench.session.select()
    yield held("editing", lambda: editors.observations.model.write([Cell(1, "value", "200")], "edit"))
    yield held("inserting a row", lambda: editors.observations.model.insert_lines(3, 1))
    window.may_close = lambda: True
    window.close()


def measure(quick):
    with tempfile.TemporaryDirectory() as folder:
        shown, ready = min(start_times(folder) for _ in range(3))
        yield Figure("the window appears", shown, "s", 1.5)
        yield Figure("the window is ready for work", ready, "s")
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        set_up(QApplication.instance() or QApplication([]))
        yield from large_job(10_000 if quick else 100_000, Path(folder))
