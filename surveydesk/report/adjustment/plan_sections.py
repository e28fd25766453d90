"""The plan in a report: the whole network, and sheets at a larger scale where it is too crowded to read."""

from dataclasses import replace

import numpy as np

from surveydesk.drawing.network_plan import network_plan
from surveydesk.drawing.sheets import sheet_frames, sheet_layer
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress
from surveydesk.report.document import Figure, Section


def plan_sections(result: Adjustment, progress: Progress) -> list[Section]:
    progress("Drawing the plan", 0)
    plan = network_plan(result.job, result)
    if not plan.layers:
        return []
    caption = ""
    if not result.planned and len(result.worst):
        caption = "Each sight is coloured by its worst normalized residual w. "
    caption += "Each magnification has its own scale bar."
    positions = result.coordinates[:, :2]
    frames = [] if plan.schematic else sheet_frames(positions[np.isfinite(positions).all(axis=1)])
    if not frames:
        return [Section("plan", "Plan", [Figure(plan, caption)])]
    overview = replace(plan, layers=(sheet_layer(frames), *plan.layers))
    sheets = [
        Figure(replace(plan, frame=frame), f"Sheet {number} of {len(frames)}.")
        for number, frame in enumerate(frames, 1)
    ]
    return [Section("plan", "Plan", [Figure(overview, caption)]), Section("plan_sheets", "Plan sheets", sheets)]
