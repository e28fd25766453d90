"""Reliability, variance components and the control's share, in tables and words."""

import numpy as np

from surveydesk.accuracy.covariances import Covariances, Shares
from surveydesk.accuracy.reliability import POWER, Reliability
from surveydesk.accuracy.variance_components import Component, Reweighting
from surveydesk.drawing.accuracy_layers import percent
from surveydesk.errors import count_of
from surveydesk.network.ellipses import ellipses_of
from surveydesk.network.result import Adjustment
from surveydesk.report.adjustment.tables import observation_columns
from surveydesk.report.document import Column, Paragraph, Table, number_column, small_column, text_column
from surveydesk.survey.kinds import IS_ANGULAR
from surveydesk.survey.points import HEIGHT
from surveydesk.survey.units import fixed

_GRADES = ("unchecked", "weak", "fair", "good")
_GRADE_FROM = (0.1, 0.3)
"""The redundancy numbers from which an observation is fairly and well checked."""


def reliability_table(reliability: Reliability, result: Adjustment, most: int | None = None) -> Table:
    """The observations in use: the unchecked ones first, then those that could do the most harm."""
    fit, job, units = result.fit, result.job, result.job.settings.units
    rows = np.flatnonzero(fit.used)
    rows = rows[np.argsort(-np.nan_to_num(reliability.shift[rows], nan=np.inf), kind="stable")][:most]
    angular, errors = IS_ANGULAR[job.observations.kind[rows]], fit.estimated_error[rows]
    grades = np.where(fit.checked[rows], 1 + np.digitize(fit.redundancy[rows], _GRADE_FROM), 0)
    estimated = Column(
        "Est. error",
        np.abs(errors),
        lambda row: units.error_with_unit(errors.item(row), angular[row]),
        hint="Observed minus true, if this observation alone is wrong",
    )
    detectable = f"The smallest error that Find blunders detects {percent(POWER)} of the time"
    points = "any point" if reliability.every_point else "one of the observation's own points"
    columns = [
        *observation_columns(job.observations, rows, units)[:-1],
        small_column("σ", fit.sd[rows], units, angular),
        number_column("Redundancy", fit.redundancy[rows], 2, hint="The share of an error that shows in the residual"),
        *([] if result.planned else [estimated]),
        small_column("Detectable", reliability.detectable[rows], units, angular, hint=detectable),
        small_column("Shift", reliability.shift[rows], units, hint=f"The most that such an error would move {points}"),
        text_column("Of point", np.append(job.points.name, "")[reliability.moved[rows]]),
        Column("Check", grades, lambda row: _GRADES[grades[row]], numeric=False),
    ]
    caption = f"The weakest {len(rows):,} of {fit.used.sum():,} observations." * bool(len(rows) < fit.used.sum())
    return Table(columns, caption, observation_ids=job.observations.id[rows])


def reliability_verdict(reliability: Reliability, result: Adjustment) -> Paragraph:
    job, unchecked = result.job, int((result.fit.used & ~result.fit.checked).sum())
    sentences = [f"Nothing checks {count_of(unchecked, 'observation')}: any error there would pass."] * (unchecked > 0)
    if (reliability.moved >= 0).any():
        row = int(np.nanargmax(reliability.shift))
        error = job.settings.units.small_with_unit(reliability.detectable[row], IS_ANGULAR[job.observations.kind[row]])
        sentences.append(
            f"The {'weakest of the others' if unchecked else 'weakest'} is the {job.observations.describe(row)}: "
            f"an error of up to {error} could pass, and move {job.points.name[reliability.moved[row]]} by "
            f"{job.settings.units.small_with_unit(reliability.shift[row])}."
        )
    if not reliability.every_point:
        sentences.append("In a network of this size, the shifts listed are those of each observation's own points.")
    return Paragraph(
        " ".join(sentences) or "No error in an observation could move a point.", "warning" if unchecked else "plain"
    )


def component_table(components: list[Component], result: Adjustment) -> Table:
    settings = result.job.settings
    angular = IS_ANGULAR[[each.kind for each in components]]
    stated, sigma0 = np.array([(each.stated_sd, each.sigma0) for each in components]).reshape(-1, 2).T
    limits = [each.interval(settings.confidence) for each in components]

    def interval(row: int) -> str:
        return " to ".join(fixed(limit, 2) for limit in limits[row]) if components[row].estimable else ""

    def judgement(row: int) -> str:
        if not components[row].estimable:
            return "cannot be judged"
        return "too optimistic" if limits[row][0] > 1 else "too pessimistic" if limits[row][1] < 1 else "realistic"

    return Table(
        [
            text_column("Kind", [each.kind.label for each in components]),
            text_column("Instrument", [settings.instruments[each.instrument].name for each in components]),
            number_column("Count", [each.share.observations for each in components], 0),
            number_column("Redundancy", [each.share.redundancy for each in components], 1),
            small_column("Stated σ", stated, settings.units, angular, hint="The root mean square of the group"),
            small_column("Actual σ", stated * sigma0, settings.units, angular),
            number_column("σ₀", sigma0, 2, hint="Actual over stated: the root of the variance component"),
            Column(f"{percent(settings.confidence)} interval", sigma0, interval),
            text_column("Stated σ is", [judgement(row) for row in range(len(components))]),
        ]
    )


def reweighting_text(reweighting: Reweighting) -> str:
    instruments = reweighting.job.settings.instruments
    changes = ", ".join(
        f"{group.kind.label}{f' ({instruments[group.instrument].name})' if instruments[1:] else ''} × {factor:.2f}"
        for group, factor in reweighting.factors
    )
    unsettled = (
        "" if reweighting.settled else " The factors did not settle: the network can hardly tell the groups apart."
    )
    return f"Standard deviations re-weighted: {changes}.{unsettled}"


def share_table(shares: Shares, result: Adjustment) -> Table:
    """The adjusted points. A point error is the root of σE² + σN²."""
    units, rows = result.job.settings.units, np.flatnonzero(result.adjusted.any(axis=1))
    columns = [text_column("Point", result.job.points.name[rows])]
    for axes, title, prefix in ((slice(HEIGHT), "Point error", ""), (slice(HEIGHT, None), "σH", "σH ")):
        if (estimated := np.asarray(result.adjusted[rows, axes].any(axis=1))).any():
            own, control = (np.where(estimated, each[rows, axes, axes].trace(0, 1, 2), np.nan) for each in shares)
            own, control = np.maximum(own, 0), np.maximum(control, 0)
            columns += [
                small_column(title, np.sqrt(own + control), units, hint="Of measurements and control together (1σ)"),
                small_column(f"{prefix}from measurements", np.sqrt(own), units, hint="The share of the measurements"),
                small_column(
                    f"{prefix}from control", np.sqrt(control), units, hint="The share of the control's stated accuracy"
                ),
            ]
            if not prefix:
                a, b, _ = ellipses_of(np.where(estimated[:, None, None], shares.total[rows], np.nan))
                hint = "Of the standard ellipse with both shares"
                columns += [small_column("a", a, units, hint=hint), small_column("b", b, units, hint=hint)]
    return Table(columns, point_ids=result.job.points.id[rows])


def share_verdict(covariances: Covariances) -> Paragraph:
    text = "The control is held fixed, but its stated accuracy adds to the errors of the new points."
    if (ppm := covariances.scale_error * 1e6) > 0:
        text += f" It implies a scale error of {ppm:,.1f} ppm (1σ) for the whole network."
    return Paragraph(text)
