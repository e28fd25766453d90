"""Paragraphs, facts and figures on pages."""

from functools import partial
from itertools import zip_longest

from surveydesk.report import colours
from surveydesk.report.document import Facts, Figure, Paragraph
from surveydesk.report.figures import figure_height, figure_scene
from surveydesk.report.pdf.flow import LEFT, Flow
from surveydesk.report.pdf.lettering import BODY, LABEL, SMALL
from surveydesk.report.pdf.pen import POINTS_A_PIXEL, Pen
from surveydesk.survey.units import Units

_PADDING = 4.5
_LEAST_SHARE = 0.7
_LOWEST_FIGURE = 320.0
_NARROWEST_LABELS = 120.0


def set_paragraph(flow: Flow, paragraph: Paragraph) -> None:
    if paragraph.tone == "plain":
        flow.lines(paragraph.text, BODY)
        flow.y += 6
        return
    strong, pale = colours.TONES[paragraph.tone]
    style = BODY._replace(bold=paragraph.tone == "bad")
    lines = flow.ruler.wrap(paragraph.text, style, flow.width - 20)
    while lines:
        flow.reserve(min(len(lines), 6) * style.leading + 2 * _PADDING)
        fitting = max(int((flow.room + 0.02 - 2 * _PADDING) / style.leading), 1)
        here, lines = lines[:fitting], lines[fitting:]
        height = len(here) * style.leading + 2 * _PADDING
        flow.fill(LEFT, flow.y, flow.width, height, pale)
        flow.fill(LEFT, flow.y, 3, height, strong)
        for number, line in enumerate(here):
            flow.write(LEFT + 11, flow.y + _PADDING + (number + 0.5) * style.leading, line, style)
        flow.y += height + 6


def set_facts(flow: Flow, facts: Facts) -> None:
    widest = max((flow.ruler.width(label, LABEL) for label, _ in facts.rows), default=0)
    indent = min(max(widest + 14, _NARROWEST_LABELS), 0.42 * flow.width)
    flow.reserve(min(len(facts.rows), 4) * (BODY.leading + 1))
    for label, value in facts.rows:
        labels, values = flow.ruler.wrap(label, LABEL, indent - 10), flow.ruler.wrap(value, BODY, flow.width - indent)
        flow.reserve(min(max(len(labels), len(values)), 6) * BODY.leading)
        for left, right in zip_longest(labels, values, fillvalue=""):
            flow.reserve(BODY.leading)
            flow.write(LEFT, flow.y + BODY.leading / 2, left, LABEL)
            flow.write(LEFT + indent, flow.y + BODY.leading / 2, right, BODY)
            flow.y += BODY.leading
        flow.y += 1
    flow.y += 7


def set_figure(flow: Flow, figure: Figure, units: Units) -> None:
    below = 4 + (len(flow.ruler.wrap(figure.caption, SMALL, flow.width)) * SMALL.leading if figure.caption else 0)
    width, fresh_page, here = (
        points / POINTS_A_PIXEL
        for points in (flow.width, flow.tallest - below - 1, flow.room_below_headings - below - 1)
    )
    height = figure_height(figure.plan, width, max(fresh_page, _LOWEST_FIGURE))
    # A figure that nearly fits is made lower, rather than leave much of the page blank.
    height = int(here) if max(_LEAST_SHARE * height, _LOWEST_FIGURE) <= here < height else height
    scene = figure_scene(figure.plan, units, width, height)
    flow.reserve(scene.height * POINTS_A_PIXEL + below)
    flow.draw(partial(Pen.plan, x=LEFT, y=flow.y, scene=scene))
    flow.y += scene.height * POINTS_A_PIXEL + 4
    if figure.caption:
        flow.lines(figure.caption, SMALL)
    flow.y += 8
