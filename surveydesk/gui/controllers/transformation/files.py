"""What the Transformation tab reads and writes. The readers and writers are loaded only when they are needed."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QGuiApplication

from surveydesk.errors import InputError, count_of
from surveydesk.files import replacing
from surveydesk.formats.options import ReadOptions
from surveydesk.formats.reading import InputFile
from surveydesk.formats.text import read_bytes
from surveydesk.gui.controllers.exchange.importing import ImportController
from surveydesk.gui.models.transformation_state import TransformationState
from surveydesk.gui.workbench import Workbench
from surveydesk.progress import Progress
from surveydesk.survey.job import Job
from surveydesk.survey.transformation import Side, TransformationSetup
from surveydesk.transform.proj import read_proj_string

if TYPE_CHECKING:
    from surveydesk.transform.result import Transformation

_LISTS = ("Point lists (*.csv *.txt *.tsv *.xlsx *.xml *.sdjob)", "All files (*)")
_MOST_REMARKS = 8
_NOT_ADJUSTED = (
    "The file holds observations too. Its coordinates were taken as they stand, and are not adjusted. "
    "For the adjusted ones, open it as a job and choose “Fit the network onto control”."
)
_JSON = ("JSON (*.json)",)


class TransformationFiles:
    def __init__(self, bench: Workbench, state: TransformationState) -> None:
        self._bench, self._session, self._state = bench, bench.session, state

    def import_list(self, side: Side, title: str = "") -> None:
        if paths := self._bench.ask_open_paths(title or f"Choose the {side} list", _LISTS, many=False):
            self._bench.run("Reading", lambda progress: InputFile.at(paths[0]), lambda file: self._read(side, file))

    def paste_list(self, side: Side, ask: bool = False) -> None:
        if ask and len(self._session.job.transformation.points(side)):
            question = f"The clipboard holds a whole list. Replace the {side} list with it?"
            if self._bench.choose("Paste", question, ["Replace", "Cancel"]) != "Replace":
                return
        self._read(side, InputFile("Clipboard", QGuiApplication.clipboard().text().encode("utf-8", "replace")))

    def _read(self, side: Side, file: InputFile) -> None:
        from surveydesk.formats.lists.transformation_lists import read_points, with_list

        def take(read: Job) -> None:
            self._session.edit(with_list(self._session.job, side, read), f"import the {side} list")
            told = f"The {side} list now has {count_of(len(read.points), 'point')}."
            remarks = [remark for source in read.sources for remark in source.remarks]
            if remarks := [_NOT_ADJUSTED] if len(read.observations) else remarks:
                self._bench.warn("Importing", "\n\n".join([told, *remarks[:_MOST_REMARKS]]))
            else:
                self._bench.tell(told)

        # A list that states no unit is in that of the job.
        if (unit := self._session.job.settings.units.length) != "m":
            file = replace(file, options=ReadOptions(units=unit))
        self._bench.controller(ImportController).read_points(file, read_points, take)

    def import_parameters(self) -> None:
        from surveydesk.formats.json_results.transformation import with_saved_parameters

        if paths := self._bench.ask_open_paths("Choose a transformation's JSON result", _JSON, many=False):
            setup, path = self._session.job.transformation, paths[0]
            self._bench.run(
                "Reading the parameters",
                lambda progress: with_saved_parameters(setup, read_bytes(path), path.name),
                self._take_parameters,
                key="parameters",
            )

    def _take_parameters(self, read: TransformationSetup) -> None:
        setup = replace(self._session.job.transformation, model=read.model, scale=read.scale, known=read.known)
        self._state.edit(setup, "take known parameters")

    def paste_parameters(self) -> None:
        try:
            model, known = read_proj_string(QGuiApplication.clipboard().text())
        except InputError as error:
            self._bench.warn("The clipboard holds no usable PROJ string", str(error))
            return
        self._take_parameters(replace(self._session.job.transformation, model=model, known=known))

    def export_points(self) -> None:
        self._state.with_result(self._export_points)

    def _export_points(self, result: "Transformation") -> None:
        from surveydesk.formats.exports.transformed_points import write_transformed

        filters, units = ("CSV (*.csv)", "Excel workbook (*.xlsx)"), self._session.job.settings.units
        if path := self._bench.ask_save_path("Export the transformed coordinates", filters, "transformed"):
            self._write(path, lambda progress: write_transformed(result, units, path, progress))

    def export_json(self) -> None:
        self._state.with_result(self._export_json)

    def _export_json(self, result: "Transformation") -> None:
        from surveydesk.formats.json_results.adjustment import json_bytes
        from surveydesk.formats.json_results.transformation import parameters_json

        def write(path: Path) -> None:
            with replacing(path) as scratch:
                scratch.write_bytes(json_bytes(parameters_json(result)))

        if path := self._bench.ask_save_path("Export the parameters", _JSON, "parameters"):
            self._write(path, lambda progress: write(path))

    def _write(self, path: Path, work: Callable[[Progress], None]) -> None:
        self._bench.run(f"Writing {path.name}", work, lambda nothing: self._bench.tell(f"{path.name} was written."))
