"""What a search for blunders found, in tables and words."""

from collections.abc import Iterator

import numpy as np

from surveydesk.accuracy.blunders.findings import BlunderSearch, Finding, Suspect
from surveydesk.accuracy.control_share import stated_control
from surveydesk.errors import count_of, list_names
from surveydesk.report.document import Column, Paragraph, Table, number_column, text_column
from surveydesk.survey.points import AXES, HEIGHT


def listed_suspects(search: BlunderSearch) -> list[tuple[int, Finding, Suspect]]:
    """A row for each suspect, with the number of its finding."""
    return [(number, each, suspect) for number, each in enumerate(search.findings, 1) for suspect in each.suspects]


def search_verdict(search: BlunderSearch) -> Paragraph:
    findings, limit = search.findings, f"(limit |w| {search.limit:.1f})"
    if not search.tested and not findings:
        return Paragraph("Nothing can be tested: no observation is checked by another.", "warning")
    sentences = [f"No blunder found in {count_of(search.tested, 'tested observation')} {limit}."]
    if findings:
        sentences = [f"{count_of(len(findings), 'blunder')} found {limit}."]
        if search.test:
            sentences.append(f"Without {'them' if findings[1:] else 'it'}, σ₀ is {search.test.sigma0:.2f}.")
    sentences += (doubts := list(_doubts(search)))
    if stated_control(search.job).any():
        sentences.append("The fixed control was allowed its stated accuracy.")
    if search.unchecked:
        sentences.append(f"Nothing checks {count_of(search.unchecked, 'observation')}.")
    return Paragraph(" ".join(sentences), "bad" if findings else "warning" if doubts else "good")


def _doubts(search: BlunderSearch) -> Iterator[str]:
    if not search.converged:
        yield "The search did not settle, so nothing is proposed: take this as a hint, and enter rough coordinates."
    elif undecided := sum(not finding.proposed for finding in search.findings):
        which = f"For {undecided} of them, the" if search.findings[1:] else "The"
        yield f"{which} network cannot tell which suspect is wrong: check the field book, or measure again."
    if not search.complete:
        yield "There are more: accept these, and search again."
    if search.scales:
        kinds = list_names(f"{kind.label} × {scale:.1f}" for kind, scale in search.scales.items())
        yield f"The scatter is larger than stated throughout ({kinds}), and the test allows for that."
    elif search.test and search.test.sigma0 > search.test.upper:
        yield "The global test still fails: the standard deviations may be too small."
    if close := search.runner_up:
        yield f"The {close.name(search.job)} is borderline (|w| {close.test_value:.2f}), and is not proposed."
    if search.undetermined:
        yield f"Not searched, since undetermined: {list_names(search.undetermined, 4)}."


def suspect_table(search: BlunderSearch) -> Table:
    job, rows = search.job, listed_suspects(search)
    suspects = [suspect for _, _, suspect in rows]

    def remark(finding: Finding, suspect: Suspect) -> str:
        others = count_of(len(finding.suspects) - 1, "other")
        lead = "Likeliest, but hard to tell" if finding.proposed else "Cannot be told apart"
        group = f"{lead} from {others}." if finding.suspects[1:] and suspect is finding.suspects[0] else ""
        return f"{group} {suspect.cause}".strip()

    def origin(suspect: Suspect) -> str:
        file, line = job.origin(job.points if suspect.axes else job.observations, suspect.row)
        return f"{file}, line {line}" if file and line else f"row {suspect.row + 1}"

    names = [("" if each is finding.suspects[0] else "   or ") + each.name(job) for _, finding, each in rows]
    errors = [suspect.error_text(job) for suspect in suspects]
    sizes = np.array([np.abs(suspect.errors).max() for suspect in suspects])
    columns = [
        number_column("No.", [number for number, _, _ in rows], 0, hint="Suspects with one number share one blunder"),
        text_column("Suspect", names),
        Column("Off by", sizes, errors.__getitem__, hint="Observed or given, minus what the rest of the network says"),
        number_column("|w|", [each.test_value for each in suspects], 1, hint="With the other blunders left out"),
        text_column("Where", [origin(suspect) for suspect in suspects]),
        text_column("Remark", [remark(finding, suspect) for _, finding, suspect in rows]),
    ]
    return Table(
        columns,
        point_ids=np.array([job.points.id[each.row] if each.axes else 0 for each in suspects], int),
        observation_ids=np.array([0 if each.axes else job.observations.id[each.row] for each in suspects], int),
    )


def control_verdict(search: BlunderSearch) -> Paragraph:
    check, names = search.control, search.job.points.name[search.control.rows]
    if not len(names):
        return Paragraph("There is no fixed or weighted control to compare the network with.")
    certain = [each.suspects[0].row for each in search.findings if each.proposed and each.suspects[0].axes]
    named, untested = np.isin(check.rows, certain), np.isnan(check.test_values)
    sentences = [
        f"Moved or mistyped: {list_names(names[named])}." * bool(named.any()),
        f"In doubt, among other suspects: {list_names(names[check.suspect & ~named])}."
        * bool((check.suspect & ~named).any()),
        "The free network agrees with the control." * bool(not check.suspect.any() and not untested.all()),
        f"The network cannot check {list_names(names[untested])}." * bool(untested.any()),
    ]
    return Paragraph(
        " ".join(filter(None, sentences)), "bad" if check.suspect.any() else "warning" if untested.any() else "good"
    )


def control_table(search: BlunderSearch) -> Table:
    check, points, units = search.control, search.job.points, search.job.settings.units
    order = np.argsort(-np.nan_to_num(check.test_values, nan=-1), kind="stable")
    hint = "Given, minus where the network puts the point when it is let go"
    columns = [text_column("Control point", points.name[check.rows[order]])]
    for axis in (*units.plan_axes, HEIGHT):
        if np.isfinite(check.misfits[:, axis]).any():
            columns.append(
                number_column(f"Δ{AXES[axis][0].upper()}", check.misfits[order, axis], units.error_with_unit, hint=hint)
            )
    states = np.where(check.suspect, "suspect", np.where(np.isnan(check.test_values), "unchecked", "fits"))
    columns += [number_column("|w|", check.test_values[order], 1), text_column("Result", states[order].tolist())]
    return Table(columns, flagged=check.suspect[order], point_ids=points.id[check.rows[order]])
