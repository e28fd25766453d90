"""What the plan shows, and its part in the shared selection."""

import math
from dataclasses import replace

import numpy as np

from surveydesk.arrays import Ints
from surveydesk.drawing.network_plan import motion_layer, network_plan
from surveydesk.drawing.shapes import Plan
from surveydesk.errors import SurveyDeskError
from surveydesk.gui import theme
from surveydesk.gui.models.details import details_of
from surveydesk.gui.workbench import Workbench
from surveydesk.network.datum import DatumError
from surveydesk.network.result import Adjustment
from surveydesk.network.start import rough_coordinates
from surveydesk.progress import Progress
from surveydesk.survey.job import Job

STALE = "Edited since the last adjustment: press F5."


def _unadjusted_plan(job: Job, earlier: Adjustment | None, failure: SurveyDeskError | None, progress: Progress) -> Plan:
    plan = network_plan(job, None, rough_coordinates(job, progress, earlier))
    if isinstance(failure, DatumError):
        plan = replace(plan, layers=(*plan.layers, motion_layer(failure.motions))).prepared()
    return replace(plan, caption=STALE) if earlier else plan


class PlanController:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session, self._view = bench, bench.session, bench.window.plan
        self._job_plan, self._drawn = Plan(), list[object]()
        self._own_plan_shown = False
        self._view.describe = lambda point, observations: details_of(self._session, point, observations)
        self._view.picked.connect(self._pick)
        self._view.cursor_moved.connect(self._show_position)
        self._session.loaded.connect(lambda: self._take(Plan()))
        self._session.job_changed.connect(self._redraw)
        self._session.result_changed.connect(self._redraw)
        self._session.selection_changed.connect(self._follow_selection)
        bench.plan_changed.connect(self._show)
        bench.window.editors.currentChanged.connect(self._show)
        bench.theme_changed.connect(lambda: self._view.set_dark(theme.is_dark()))
        bench.add_action("View/plan", "Zoom to &fit", self._view.zoom_to_fit, "Ctrl+0")
        bench.add_action("View/plan", "Zoom to the &selection", self._view.zoom_to_selection, "Ctrl+9")

    def _redraw(self) -> None:
        session = self._session
        if session.awaiting_result:
            return
        job, result, earlier = session.job, session.current_result, session.result
        failure = None if session.stale else session.failure
        self._view.set_units(job.settings.units)
        wanted = [job.points, job.observations, job.settings, result and result.fit, failure]
        if [*map(id, wanted)] == [*map(id, self._drawn)] and self._job_plan.layers:
            return
        self._drawn = list(wanted)
        if result:
            self._bench.background("plan", lambda progress: network_plan(job, result), self._take)
        elif earlier and session.live:
            # The next result is on its way. The ellipses need not blink until then.
            self._bench.tasks.drop("plan")
            self._take(replace(self._job_plan, caption="Adjusting…"))
        else:
            self._bench.background(
                "plan", lambda progress: _unadjusted_plan(job, earlier, failure, progress), self._take
            )

    def _take(self, plan: Plan) -> None:
        self._job_plan = plan
        self._show()

    def _show(self) -> None:
        own = self._bench.own_plans.get(self._bench.window.editors.currentWidget())
        layers = [layer for each in self._bench.layers.values() for layer in each]
        self._view.set_plan(own or replace(self._job_plan, layers=(*self._job_plan.layers, *layers)))
        if self._own_plan_shown != (own is not None) or not (own or self._job_plan.layers):
            self._view.zoom_to_fit()
        self._own_plan_shown = own is not None

    def _pick(self, point_ids: Ints, observation_ids: Ints, extend: bool) -> None:
        if extend:
            chosen = self._session.selection
            point_ids = _toggled(chosen.point_ids, point_ids)
            observation_ids = _toggled(chosen.observation_ids, observation_ids)
        self._session.select(point_ids, observation_ids, self._view)

    def _follow_selection(self) -> None:
        selection = self._session.selection
        self._view.set_selection(selection.point_ids, selection.observation_ids)
        if selection.reveal:
            self._view.show_selection()

    def _show_position(self, east: float, north: float) -> None:
        units = self._session.job.settings.units
        parts = [f"E {units.format_length(east, 3)}", f"N {units.format_length(north, 3)}"]
        self._bench.window.position.setText(
            "" if math.isnan(east) else "   ".join(parts[each] for each in units.plan_axes)
        )


def _toggled(chosen: Ints, picked: Ints) -> Ints:
    """Add what was picked; if all of it was chosen already, take it out."""
    new = picked[~np.isin(picked, chosen)]
    return np.concatenate([chosen, new]) if len(new) else chosen[~np.isin(chosen, picked)]
