"""What a transformation means, in plain words."""

import numpy as np

from surveydesk.errors import count_of, list_names
from surveydesk.report.document import Paragraph
from surveydesk.survey.transformation import ERROR_NAMES, MODEL_NAMES, Model
from surveydesk.survey.units import Units, fixed
from surveydesk.transform.result import Fitting, Transformation

_FEET = {"source": 0.3048, "target": 1 / 0.3048}
"""The scale that a fit finds if only this list is in feet."""


def transformation_verdict(result: Transformation, units: Units) -> list[Paragraph]:
    """The headline first, then the suspects, then the scale and the choice of model. Warnings are not in it."""
    if result.alert:
        return [Paragraph(result.alert, "bad")]
    paragraphs = [_headline(result, result.fitting, units) if result.fitting else _applied(result, units)]
    common = result.pairs.common[result.suspects]
    if common.any():
        paragraphs.append(Paragraph(_suspects(result, result.suspects[common].tolist(), units), "bad"))
    if not common.all():
        paragraphs.append(Paragraph(_failed_checks(result, result.suspects[~common].tolist(), units), "warning"))
    if result.fitting:
        paragraphs += _scale(result.fitting, result.setup.model) + _choice(result.fitting, result.setup.model)
    return paragraphs


def most_pressing(result: Transformation, units: Units) -> Paragraph:
    """Where there is room for one sentence only."""
    headline, *others = transformation_verdict(result, units)
    if len(result.suspects) and others:
        return others[0]
    # The warning of points outside the outline comes last, and the plan shows it anyway.
    doubts = result.warnings[: len(result.warnings) - int(result.outside.any())]
    return Paragraph(doubts[0], "warning") if doubts and headline.tone != "bad" else headline


def _applied(result: Transformation, units: Units) -> Paragraph:
    assert result.setup.known
    way = "inverted and applied" if result.setup.known.inverse else "applied"
    text = f"Known parameters {way} to {count_of(int(result.placed.sum()), 'point')}."
    if not result.mapping.covariance.any():
        text += " They have no standard deviations, so they count as error-free."
    if checks := len(result.pairs.common):
        rms = units.error_with_unit(_check_rms(result), signed=False)
        text += f" The misfit at {count_of(checks, 'check point')} is {rms} (rms)."
    return Paragraph(text, "warning" if len(result.suspects) else "plain")


def _check_rms(result: Transformation) -> float:
    return float(np.sqrt(np.mean(np.sum(result.misfits[~result.pairs.common] ** 2, axis=1))))


def _headline(result: Transformation, fitting: Fitting, units: Units) -> Paragraph:
    test, count = result.global_test, count_of(len(fitting.estimate.common.names), "common point")
    if not fitting.estimate.dof:
        unknown = " No accuracy can be given without standard deviations." if fitting.basis == "equal" else ""
        return Paragraph(
            f"Nothing is checked: {count} fit this model exactly, so no error can show.{unknown}", "warning"
        )
    suspected = result.pairs.common[result.suspects].any()
    if test is None:
        rms = units.error_with_unit(fitting.estimate.rms, signed=False)
        text = f"The {count} fit to {rms} (rms). The target states no standard deviations, so there is no global test."
        return Paragraph(text, "warning" if suspected else "plain")
    figures = f"σ₀ {test.sigma0:.2f}, limits {test.lower:.2f} to {test.upper:.2f}."
    if test.too_high:
        return Paragraph(f"The fit fails the global test: {figures} The {count} disagree more than they should.", "bad")
    if test.sigma0 < test.lower:
        advice = f"The {count} agree better than their standard deviations say."
        return Paragraph(f"The fit fails the global test on the low side: {figures} {advice}", "warning")
    if suspected:
        return Paragraph(f"The fit passes the global test: {figures} But not every common point fits.", "warning")
    return Paragraph(f"The fit passes the global test: {figures} None of the {count} stands out.", "good")


def _finding(result: Transformation, pair: int, units: Units) -> str:
    size = units.error_with_unit(float(np.linalg.norm(result.tests.error[pair])), signed=False)
    name, value, limit = (
        result.target.names[result.pairs.target[pair]],
        result.tests.value[pair],
        result.tests.limit[pair],
    )
    return f"{name}, off by about {size} (test {value:.1f}, limit {limit:.1f})."


def _suspects(result: Transformation, pairs: list[int], units: Units) -> str:
    others = f" {count_of(len(pairs) - 1, 'other')} over the limit may only share its error." if pairs[1:] else ""
    return f"Suspect: point {_finding(result, pairs[0], units)} Make it a check point to fit without it.{others}"


def _failed_checks(result: Transformation, pairs: list[int], units: Units) -> str:
    others = list_names(result.target.names[result.pairs.target[pairs[1:]]])
    return f"A check point does not fit: {_finding(result, pairs[0], units)}" + (others and f" Nor do: {others}.")


def _scale(fitting: Fitting, model: Model) -> list[Paragraph]:
    if (test := fitting.scale_test) is None:
        return []
    subject = {"rigid": "A free scale", "affine": "The mean scale"}.get(model, "The scale")
    difference = f"{fixed((test.scale - test.expected) * 1e6, 1, signed=True)} ± {fixed(test.sd * 1e6, 1)} ppm"
    finding = "differs" if test.significant else "does not differ"
    text = (
        f"{subject} {finding} significantly from {test.expected:.10g}: {difference} "
        f"(test {test.value:.1f}, limit {test.limit:.1f})."
    )
    in_feet = [side for side, ratio in _FEET.items() if abs(test.scale / test.expected / ratio - 1) < 2e-3]
    if in_feet:
        text += f" The {in_feet[0]} list seems to be in feet, and the other in metres."
    return [Paragraph(text, "warning" if in_feet or (test.significant and model == "rigid") else "plain")]


def _choice(fitting: Fitting, model: Model) -> list[Paragraph]:
    best = next((each.fit.model for each in fitting.candidates if each.supported), None)
    if best is None or not any(np.isfinite(each.gain) for each in fitting.candidates):
        return []
    if best == model:
        return [Paragraph(f"The data support the {model} model.")]
    if list(MODEL_NAMES).index(best) < list(MODEL_NAMES).index(model):
        return [Paragraph(f"The simpler {best} model fits these points as well.")]
    return [Paragraph(f"The {best} model fits these points significantly better.", "warning")]


def transformation_figures(result: Transformation, units: Units) -> list[tuple[str, str]]:
    """The few facts that describe a run."""
    setup, fitting, common = result.setup, result.fitting, int(result.pairs.common.sum())
    figures = [("Model", MODEL_NAMES[setup.model])]
    if setup.model == "rigid" and setup.scale != 1:
        figures.append(("Known scale", f"{setup.scale:.12g}"))
    if setup.network:
        figures.append((setup.network.capitalize(), "the job's adjusted network"))
    checks = len(result.pairs.common) - common
    figures.append(("Points", f"{int(result.placed.sum()):,} transformed, {common:,} common, {checks:,} check"))
    if fitting:
        figures += _fit_figures(result, fitting, units)
    if checks:
        figures.append(("Check points (rms)", units.small_with_unit(_check_rms(result))))
    if len(rows := np.flatnonzero(result.ellipses.a > 0)):
        row = rows[result.ellipses.a[rows].argmax()]
        size = units.small_with_unit(result.ellipses.a[row])
        figures.append(("Largest ellipse", f"{size} (1σ) at {result.source.names[row]}"))
        if not result.points.source.covariances.any():
            figures.append(("Source's errors", "none stated, so none are in the accuracies"))
    return figures


def _fit_figures(result: Transformation, fitting: Fitting, units: Units) -> list[tuple[str, str]]:
    fit, sd = fitting.estimate, units.small_with_unit(fitting.target_sd)
    sides = [result.target, result.source][: 1 + (fit.common.errors == "both")]
    weights = {
        "stated": "the full covariance" if any(side.joint for side in sides) else "each point's stated accuracy",
        "equal": "equal",
        "estimated": f"{sd} for each target coordinate: what the source's accuracy leaves of the residuals",
    }
    figures = [
        ("Errors", ERROR_NAMES[fit.common.errors].lower()),
        ("Weights", weights[fitting.basis]),
        ("Redundancy", f"{fit.dof:,}"),
    ]
    if fit.dof:
        figures.append(("Misfit (rms)", units.small_with_unit(fit.rms)))
    if fit.dof and fitting.basis != "estimated":
        figures.append(("σ₀", f"{sd} for a coordinate" if fitting.basis == "equal" else fixed(fitting.sigma0, 3)))
    if fit.dof or fitting.basis != "equal":
        figures.append(("Accuracies", "scaled by σ₀ (a posteriori)" if fitting.aposteriori else "a priori"))
    return figures
