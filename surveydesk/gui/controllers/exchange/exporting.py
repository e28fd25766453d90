"""The Export menu."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from surveydesk.formats import limits
from surveydesk.formats.exports.catalogue import EXPORTS, TABLE_TYPES, Export
from surveydesk.formats.exports.job_lists import write_job_lists
from surveydesk.formats.exports.result_lists import write_covariance
from surveydesk.gui.workbench import Workbench
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress

Writer = Callable[[Path, Progress], list[str]]


class ExportController:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session = bench, bench.session
        menu = bench.add_menu("File/export", "&Export")
        for key, export in EXPORTS.items():
            bench.add_action(menu, f"{export.title}…", partial(self._export, key, export))
        bench.add_action(menu, "Covariance of the selected points…", lambda: bench.with_result(self._covariance))
        menu.addSeparator()
        bench.add_action(menu, "Points and observations as lists…", self._lists)

    def _export(self, key: str, export: Export) -> None:
        if key == "geojson" and self._session.job.settings.reductions.epsg is None:
            self._bench.warn("Export", "GeoJSON needs a known coordinate system. Enter its EPSG code in Job settings.")
            return
        addition = key if export.types is TABLE_TYPES else ""
        self._bench.with_result(
            lambda result: self._write(export.title, export.types, addition, partial(export.write, result))
        )

    def _covariance(self, result: Adjustment) -> None:
        points = result.job.points
        rows = points.rows_of(self._session.selection.point_ids)
        names = list(points.name[rows[rows >= 0]])
        if not names:
            names = list(points.name[result.adjusted.any(axis=1)])
            text = "No point is selected. Select some in the plan or in a table"
            if len(names) > limits.COVARIANCE_POINTS:
                self._bench.warn("Export", f"{text}.")
                return
            if self._bench.choose("Export", f"{text}, or export them all.", ["Export all", "Cancel"]) == "Cancel":
                return
        self._write("Covariance", TABLE_TYPES, "covariance", partial(write_covariance, result, names))

    def _lists(self) -> None:
        self._write("Points and observations", TABLE_TYPES, "lists", partial(write_job_lists, self._session.job))

    def _write(self, title: str, types: dict[str, str], addition: str, write: Writer) -> None:
        filters = [f"{name} (*{ending})" for ending, name in types.items()]
        if path := self._bench.ask_save_path(f"Export: {title}", filters, addition):
            self._bench.run("Exporting", partial(write, path), partial(self._tell, path))

    def _tell(self, path: Path, notes: list[str]) -> None:
        self._bench.tell(f"Wrote {path.name}.")
        if notes:
            self._bench.warn("Export", "\n\n".join([f"{path.name} is written.", *notes]))
