"""How many planted blunders are found, how long the search takes, and how soon live mode follows an edit."""

import tempfile
import time

import numpy as np
from PySide6.QtCore import QEventLoop, QSettings
from PySide6.QtWidgets import QApplication

from surveydesk.accuracy.blunders.search import find_blunders
from surveydesk.accuracy.covariances import Covariances
from surveydesk.accuracy.pairs import pair_accuracy
from surveydesk.accuracy.reliability import reliability_of
from surveydesk.accuracy.tolerance import check_tolerance
from surveydesk.gui.application import complete_window, set_up, show_window
from surveydesk.gui.controllers.network.adjusting import AdjustController
from surveydesk.network.adjust import adjust_network
from surveydesk.survey.checks import AccuracyChecks, PointPair, Tolerance
from tests.accuracy.blunder_trials import plant_gross, plant_in_control, plant_small, score, trial_network, trials
from tests.accuracy.networks import SHAPES, network, with_errors
from tests.benchmarks.figures import Figure, best_time


def detection(count):
    def shares(name, counts, target):
        yield Figure(
            f"{name}: found, of {counts['planted']}", 100 * counts["found"] / counts["planted"], "%", target, True
        )
        yield Figure(f"{name}: found and named alone", 100 * counts["alone"] / counts["planted"], "%")
        yield Figure(
            f"{name}: false among {counts['findings']} findings", 100 * counts["false"] / counts["findings"], "%"
        )

    yield from shares(f"1 to 5 blunders in {count} networks", trials(range(count), plant_small), 95)
    alarms = [bool(find_blunders(trial_network(seed)[0]).findings) for seed in range(1000, 1000 + count)]
    yield Figure(f"false alarms in {count} clean networks", 100 * np.mean(alarms), "%", 5)
    yield from shares(f"1 to 3 gross errors in {count} networks", trials(range(2000, 2000 + count), plant_gross), 95)
    controlled = [seed for seed in range(3000, 3000 + count) if SHAPES[seed % len(SHAPES)] != "free mesh"]
    yield from shares("one wrong control point", trials(controlled, plant_in_control), 95)


def mesh(side):
    rng = np.random.default_rng(side)
    return network("mesh", side, rng).observed(rng)


def large_network(side):
    job, rows = plant_gross(mesh(side), np.random.default_rng(1), 5)
    name, began = f"{side * side:,} points", time.perf_counter()
    search = find_blunders(job)
    yield Figure(f"{name}: search for 5 gross errors", time.perf_counter() - began, "s")
    yield Figure(f"{name}: of those 5, found", score(search, rows.tolist())["found"], "", 5, True)
    covariances, checks = Covariances(adjust_network(mesh(side))), AccuracyChecks(tolerance=Tolerance())
    yield Figure(f"{name}: one pair", best_time(lambda: pair_accuracy(covariances, PointPair("P1", "P999"))), "s")
    yield Figure(f"{name}: reliability of every observation", best_time(lambda: reliability_of(covariances), 1), "s")
    yield Figure(
        f"{name}: tolerance of all connected pairs", best_time(lambda: check_tolerance(covariances, checks), 1), "s"
    )


def live(bench, side, target):
    """In the window: from the edit to the new result, and on to the plan that shows it. The median of nine edits."""
    session = bench.session

    def wait(done):
        while not done():
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        return time.perf_counter()

    session.load(mesh(side), saved=True)
    wait(lambda: not bench.tasks.busy)
    times, arrivals = [], []
    arrival = session.result_changed.connect(lambda: arrivals.append(time.perf_counter()))
    for row in range(100, 109):
        job = session.job
        edited = (
            job.with_table(job.observations.edited([row], enabled=False))
            if row % 2
            else with_errors(job, [row], job.observations.sd[row])
        )
        began = time.perf_counter()
        session.edit(edited, "edit")
        wait(lambda: not bench.tasks.busy)
        QApplication.processEvents()
        assert session.current_result.converged
        times.append((arrivals[-1] - began, time.perf_counter() - began))
    session.disconnect(arrival)
    adjusted, drawn = np.median(times, axis=0)
    yield Figure(f"{side * side:,} points: live re-adjustment", adjusted, "s", target)
    yield Figure(f"{side * side:,} points: until the plan has followed", drawn, "s")


def measure(quick):
    yield from detection(56 if quick else 200)
    yield from large_network(40 if quick else 100)
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        set_up(QApplication.instance() or QApplication([]))
        complete_window(bench := show_window())
        bench.window.resize(1366, 740)
        bench.controller(AdjustController).live.trigger()
        yield from live(bench, 23, 0.1)
        yield from () if quick else live(bench, 100, 1)
        bench.window.may_close = lambda: True
        bench.window.close()
