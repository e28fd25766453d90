"""The nodal and the classical method, the closures, and the field book, on simulated nets of traverses."""

import tempfile
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from surveydesk.formats.reading import read_files
from surveydesk.gui.application import complete_window, set_up, show_window
from surveydesk.gui.controllers.traverse.tabs import TraverseController
from surveydesk.gui.models.sheets.sheet_model import Cell
from surveydesk.gui.models.traverse_state import Reviewed
from surveydesk.network.adjust import adjust_network
from surveydesk.progress import quiet
from surveydesk.traverse.nodal import adjust_nodal
from tests.benchmarks.figures import SCRATCH, Figure, best_time, network_file, whole_process
from tests.benchmarks.window import longest_hold
from tests.examples.traverse_network import nodal_example


def in_the_window(job, name):
    bench = show_window()
    complete_window(bench)
    bench.window.resize(1366, 740)
    longest_hold(bench, lambda: bench.session.load(job, saved=True))
    traverses = bench.controller(TraverseController)
    book, pages = traverses.editing, traverses.results.view

    def held(doing, *actions):
        longest = max(longest_hold(bench, action) for action in actions)
        return Figure(f"{name}, longest hold while {doing}", longest, "s", 0.25)

    yield held("finding the traverses", lambda: bench.show_tab(book.view))
    yield held("typing in a field book", lambda: book.model.write([Cell(2, "distance", "150")], "edit"))
    yield held("renaming a station", lambda: book.model.write([Cell(2, "point", "other")], "edit"))
    turns = [lambda number=number: pages.tabs.setCurrentIndex(number) for number in range(pages.tabs.count())]
    yield held("showing each Closures page", lambda: bench.show_tab(pages), *turns)
    bench.window.may_close = lambda: True
    bench.window.close()


def measure(quick):
    points = 10_000 if quick else 100_000
    name, path, out = f"traverses {points}", network_file("traverses", points), SCRATCH / "traverses.json"
    for flags in (("--method", "nodal"), ("--method", "classical"), ("--closures",)):
        seconds, memory = whole_process("adjust", path, *flags, "--json", out, repeats=1)
        target = 15 if "--method" in flags else None
        yield Figure(f"{name}, adjust {' '.join(flags)}", seconds, "s", target)
        yield Figure(f"{name}, adjust {' '.join(flags)}, memory", memory, "MB", target and 1500)
    job = read_files([path])
    apart = np.nanmax(np.abs(adjust_nodal(job).coordinates - adjust_network(job).coordinates))
    yield Figure(f"{name}, nodal against rigorous coordinates", apart * 1000, "mm", 0.001)
    example = nodal_example()
    yield Figure(
        "the example's closures after a keystroke", best_time(lambda: Reviewed.of(replace(example), quiet)), "s"
    )
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        set_up(QApplication.instance() or QApplication([]))
        yield from in_the_window(job, name)
