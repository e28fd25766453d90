"""How large a plan is drawn in a report."""

from surveydesk.drawing.layout import Appearance, fitted, lay_out, plan_bounds
from surveydesk.drawing.scene import Scene
from surveydesk.drawing.shapes import Plan
from surveydesk.survey.units import Units

_LOWEST = 340.0
_MARGINS = 130.0
_FEW_POINTS = 30


def figure_height(plan: Plan, width: float, tallest: float) -> int:
    """As tall as the shape of the survey asks. A few points need no whole page."""
    west, south, east, north = plan.frame or plan_bounds(plan, Appearance()) or (0, 0, 1, 0)
    if plan.point_count <= _FEW_POINTS:
        tallest = min(tallest, 0.75 * width)
    height = (width - _MARGINS) * (north - south) / max(east - west, 1e-9) + _MARGINS
    return int(min(max(height, _LOWEST), tallest))


def figure_scene(plan: Plan, units: Units, width: float, tallest: float) -> Scene:
    appearance, height = Appearance(units), figure_height(plan, width, tallest)
    return lay_out(plan, appearance, fitted(plan, appearance, width, height, plan.frame))
