"""The Transformation tab and its Fit tab."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from surveydesk.arrays import Ints
from surveydesk.gui.controllers.transformation.files import TransformationFiles
from surveydesk.gui.models.sheets.known_parameters import KnownSheet
from surveydesk.gui.models.sheets.transformation_lists import ListSheet
from surveydesk.gui.models.sheets.transformation_pairs import PairSheet
from surveydesk.gui.models.transformation_state import TransformationState
from surveydesk.gui.views.transformation.adoption_dialog import AdoptionDialog
from surveydesk.gui.views.transformation.editor import TransformationEditor
from surveydesk.gui.views.transformation.results import TransformationResults
from surveydesk.gui.workbench import Workbench
from surveydesk.survey.job import Job
from surveydesk.survey.transformation import SIDES, KnownParameters, Model, Side, TransformationSetup
from surveydesk.survey.units import parse_number

if TYPE_CHECKING:
    from surveydesk.transform.result import Transformation


class TransformationController:
    def __init__(self, bench: Workbench) -> None:
        self.bench, self.session, self.state = bench, bench.session, TransformationState(bench)
        self.files = TransformationFiles(bench, self.state)
        lists = {side: ListSheet(bench, self.state, side) for side in SIDES}
        self.editor = TransformationEditor(lists, PairSheet(bench, self.state), KnownSheet(bench))
        self.results = TransformationResults(self.session)
        self._set_aside: dict[Model, KnownParameters] = {}
        bench.add_editor("Transformation", self.editor)
        bench.add_results("Fit", self.results)
        self._add_commands()
        self._connect_editor()
        self.session.loaded.connect(self._open_job)
        self.session.job_changed.connect(self._show_setup)
        self.state.changed.connect(self._show_outcome)
        bench.window.editors.currentChanged.connect(self._follow_tab)
        self._describe_job = bench.window.plan.describe
        bench.window.plan.describe = self._describe
        self._show_setup()
        self._show_outcome()

    @property
    def setup(self) -> TransformationSetup:
        return self.session.job.transformation

    def _add_commands(self) -> None:
        add = partial(self.bench.add_action, "Compute/transformation")
        add("Fit this adjusted network onto &control…", self.fit_network)
        add("Exchange source and target", lambda: self.state.edit(self.setup.exchanged(), "exchange the lists"))
        add("Add the transformed points to the job…", self._add_to_job)
        add("Remove the transformation", lambda: self.state.edit(TransformationSetup(), "remove the transformation"))
        self.bench.add_action("File/export", "Export transformed coordinates…", self.files.export_points)
        self.bench.add_action("File/export", "Export transformation parameters…", self.files.export_json)

    def _connect_editor(self) -> None:
        editor, known = self.editor, self.editor.known
        editor.model.activated.connect(self._choose_model)
        editor.errors.activated.connect(lambda: self._change("choose the errors", errors=editor.errors.currentData()))
        editor.sigma.activated.connect(lambda: self._change("choose the accuracies", sigma=editor.sigma.currentData()))
        editor.scale.editingFinished.connect(self._enter_scale)
        editor.network_button.clicked.connect(self.fit_network)
        editor.add_button.clicked.connect(self._add_to_job)
        editor.export_button.clicked.connect(self.files.export_points)
        for side, page in editor.lists.items():
            page.origin.activated.connect(lambda index, side=side: self._choose_origin(side, network=index == 1))
            page.import_button.clicked.connect(lambda checked, side=side: self.files.import_list(side))
            page.paste_button.clicked.connect(lambda checked, side=side: self.files.paste_list(side))
            page.list_pasted.connect(lambda side=side: self.files.paste_list(side, ask=True))
            page.swap_button.clicked.connect(lambda checked, side=side: self._swap_axes(side))
        known.apply.clicked.connect(self._use_known)
        known.inverse.clicked.connect(lambda on: self._change_known(inverse=on))
        known.exact.clicked.connect(lambda on: self._change_known(exact=on))
        known.convention.activated.connect(lambda: self._change_known(convention=known.convention.currentData()))
        self.bench.add_action(known.fill.menu(), "The present fit", self._keep_fit)
        self.bench.add_action(known.fill.menu(), "A JSON result…", self.files.import_parameters)
        self.bench.add_action(known.fill.menu(), "A PROJ string on the clipboard", self.files.paste_parameters)

    def _open_job(self) -> None:
        self._set_aside.clear()
        self.editor.tabs.setCurrentWidget(self.editor.lists["source"] if self.setup.empty else self.editor.pairs)
        if not self.setup.empty and not len(self.session.job.observations):
            self.bench.show_tab(self.editor)
        self._follow_tab()

    def _show_setup(self) -> None:
        self.editor.show_setup(self.setup)

    def _show_outcome(self) -> None:
        outcome = self.state.outcome
        self.editor.show_verdict(outcome.verdict, outcome.result is not None)
        self.results.set_pages(outcome.pages or {"Summary": [outcome.verdict]})
        self.bench.set_own_plan(self.editor, outcome.plan)

    def _follow_tab(self) -> None:
        if self.bench.window.editors.currentWidget() is self.editor:
            self.bench.window.results.setCurrentWidget(self.results)

    def _describe(self, point_id: int | None, observation_ids: Ints) -> str:
        """On the transformation's plan a point has other coordinates than in the job."""
        result = self.state.outcome.result
        if result is None or point_id is None or self.bench.window.editors.currentWidget() is not self.editor:
            return self._describe_job(point_id, observation_ids)
        from surveydesk.report.transformation.summary import point_text

        return point_text(result, point_id, self.session.job.settings.units)

    # Edits

    def _change(self, text: str, **fields: Any) -> None:
        if any(getattr(self.setup, name) != value for name, value in fields.items()):
            self.state.edit(replace(self.setup, **fields), text)

    def _change_known(self, **fields: Any) -> None:
        self._change("edit the known parameters", known=replace(self.setup.known or KnownParameters(), **fields))

    def _choose_model(self) -> None:
        self.state.edit(self.setup.with_model(self.editor.model.currentData()), "choose the model")

    def _enter_scale(self) -> None:
        if not self.editor.scale.isModified():
            return
        text = self.editor.scale.text()
        self._show_setup()
        try:
            self._change("edit the known scale", scale=parse_number(text.strip() or "1"))
        except ValueError as error:
            self.bench.warn("Known scale", str(error))

    def _choose_origin(self, side: Side, network: bool) -> None:
        errors = "carried" if network and side == "source" and self.setup.errors == "target" else self.setup.errors
        if network or self.setup.network == side:
            self._change(f"choose the {side} points", network=side if network else None, errors=errors)
        if network:
            self.bench.with_result(lambda adjustment: self.bench.show_tab(self.results))

    def _swap_axes(self, side: Side) -> None:
        self.state.edit(self.setup.swapped(side), "swap east and north")

    def _use_known(self, on: bool) -> None:
        if self.setup.known:
            self._set_aside[self.setup.model] = self.setup.known
        known = self._set_aside.get(self.setup.model, KnownParameters()) if on else None
        self._change("apply known parameters" if on else "fit the parameters", known=known)

    def _keep_fit(self) -> None:
        self.state.with_result(
            lambda result: self._change(
                "keep the parameters", known=result.setup.known or result.parameters(True).as_known()
            )
        )

    def fit_network(self) -> None:
        self.bench.with_result(lambda adjustment: self._fit_network())

    def _fit_network(self) -> None:
        self.state.edit(self.setup.for_network(), "fit the network onto control")
        self.bench.show_tab(self.editor)
        self.bench.show_tab(self.results)
        has_control = len(self.setup.target) > 0
        self.editor.tabs.setCurrentWidget(self.editor.pairs if has_control else self.editor.lists["target"])
        if not has_control:
            self.files.import_list("target", "Choose the list of control points")

    def _add_to_job(self) -> None:
        self.state.with_result(self._adopt)

    def _adopt(self, result: "Transformation") -> None:
        from surveydesk.transform.adoption import adopted, cautions

        job, names = self.session.job, result.source.names[result.placed]
        # The network itself must move as a whole if it is the source, and stay if it is the target.
        overwrite = None if result.setup.network is None else result.setup.network == "source"
        present = int((job.points.find(names) >= 0).sum())
        dialog = AdoptionDialog(self.bench.window, len(names), present, overwrite, cautions(job, result))
        accepted, way, overwrite = dialog.exec(), dialog.way, dialog.overwrite.isChecked()
        dialog.deleteLater()

        def finish(edited: Job) -> None:
            if self.session.job is not job:
                self.bench.warn("Not added", "The job was changed meanwhile. Add the points again.")
                return
            self.session.edit(edited, "add the transformed points")
            self.bench.tell("The transformed points are now in the Points tab.")

        if accepted:
            self.bench.run(
                "Adding the points", lambda progress: adopted(job, result, way, overwrite), finish, key="adopt"
            )
