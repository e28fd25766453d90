"""What an adjustment means, in plain words."""

from surveydesk.errors import count_of, list_names
from surveydesk.network.result import Adjustment
from surveydesk.report.document import Paragraph
from surveydesk.survey.kinds import IS_ANGULAR
from surveydesk.survey.units import fixed

_GROSS_SIGMA0 = 100
_EQUAL_SHARE = 0.999


def verdict_of(result: Adjustment) -> list[Paragraph]:
    """The headline first, then the suspects, then what was not determined or not checked."""
    paragraphs = [_headline(result)]
    if result.converged and len(result.suspects):
        paragraphs.append(Paragraph(_suspects(result), "bad"))
    if result.undetermined:
        names = list_names(result.undetermined)
        paragraphs.append(
            Paragraph(f"{count_of(len(result.undetermined), 'point')} not determined: {names}.", "warning")
        )
    unchecked = int((result.fit.used & (result.fit.test_weight >= 0) & ~result.fit.checked).sum())
    if unchecked and result.dof:
        text = f"No other observation checks {count_of(unchecked, 'observation')}: an error there would not show."
        paragraphs.append(Paragraph(text))
    return paragraphs


def _headline(result: Adjustment) -> Paragraph:
    test = result.global_test
    if not result.converged:
        return Paragraph("The adjustment did not converge. Do not use these coordinates.", "bad")
    if result.planned:
        return Paragraph("A prediction from planned sights: there are accuracies, but nothing to test yet.", "warning")
    if result.method == "classical":
        return Paragraph(
            "Computed by the classical method: judge it by the closures. It has no rigorous test.", "warning"
        )
    if test is None:
        return Paragraph("Nothing is checked: there is no redundant observation, so no error can show.", "warning")
    figures = f"σ₀ {test.sigma0:.2f}, limits {test.lower:.2f} to {test.upper:.2f}."
    if test.too_high:
        gross = "Look for a wrong name or unit, or east and north swapped."
        advice = gross if test.sigma0 > _GROSS_SIGMA0 else "The observations disagree more than they should."
        return Paragraph(f"Global test failed: {figures} {advice}", "bad")
    if test.sigma0 < test.lower:
        advice = "The observations agree better than their standard deviations say: those are too pessimistic."
        return Paragraph(f"Global test failed on the low side: {figures} {advice}", "warning")
    if len(result.suspects):
        return Paragraph(f"Global test passed: {figures} But not every observation fits.", "warning")
    return Paragraph(f"Global test passed: {figures} No observation stands out.", "good")


def _suspects(result: Adjustment) -> str:
    row, observations = int(result.suspects[0]), result.job.observations
    error = result.job.settings.units.error_with_unit(
        result.fit.estimated_error[row], bool(IS_ANGULAR[observations.kind[row]])
    )
    sizes = abs(result.fit.test_value[result.suspects])
    # Along one level line or traverse every test is the same, and the first is no likelier than the rest.
    equals = int((sizes[1:] > _EQUAL_SHARE * sizes[0]).sum())
    others = len(sizes) - 1 - equals
    return (
        f"Suspect: {observations.describe(row)}, off by about {error} "
        f"(|w| {sizes[0]:.1f}, limit {result.outlier_limit:.1f})."
        + (f" {count_of(equals, 'other')} would explain it equally well." if equals else "")
        + (f" {count_of(others, 'other')} over the limit may only share its error." if others else "")
    )


def key_figures(result: Adjustment) -> list[tuple[str, str]]:
    """The few numbers that describe a run."""
    units, used = result.job.settings.units, int(result.fit.used.sum())
    unused = len(result.fit.used) - used
    datum = f"free, minimum norm (defect {result.defect})" if result.defect else "given by the control"
    scaling = "scaled by σ₀ (a posteriori)" if result.aposteriori else "a priori"
    figures = [
        ("Method", result.method),
        ("Points adjusted", f"{int(result.adjusted.any(axis=1).sum()):,}"),
        ("Observations", f"{used:,}" + (f" ({unused:,} more not used)" if unused else "")),
        ("Redundancy", f"{result.dof:,}"),
        ("Datum", datum),
        ("σ₀", fixed(result.sigma0, 3) or "none"),
        ("Accuracies", "none by this method" if result.method == "classical" else scaling),
    ]
    for label, sizes in (("Largest ellipse", result.ellipses.a), ("Largest σ height", result.sds[:, 2])):
        if len(rows := (sizes >= 0).nonzero()[0]):
            row = rows[sizes[rows].argmax()]
            figures.append((label, f"{units.small_with_unit(sizes[row])} (1σ) at {result.job.points.name[row]}"))
    return figures


def summary_text(result: Adjustment) -> str:
    """For a terminal."""
    lines = [paragraph.text for paragraph in verdict_of(result)]
    return "\n".join([*lines, "", *(f"{label:<18}{value}" for label, value in key_figures(result))])
