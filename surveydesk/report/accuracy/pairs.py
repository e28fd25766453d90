"""The accuracy between points, in tables and words: one pair, and the job's list of pairs."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from surveydesk.accuracy.covariances import Covariances
from surveydesk.accuracy.pairs import DistanceTest, PairAccuracy, pair_accuracy
from surveydesk.arrays import Floats, Ints, Texts
from surveydesk.drawing.accuracy_layers import percent
from surveydesk.errors import SurveyDeskError, list_names
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress
from surveydesk.report.document import (
    Block,
    Column,
    Facts,
    Paragraph,
    Table,
    angle_column,
    length_column,
    number_column,
    small_column,
    text_column,
)
from surveydesk.survey.checks import PointPair
from surveydesk.survey.units import Units, fixed

_FEW_DEGREES = 10
_FORMULAS = ("Points independent (15, 16)", "No E-N covariance (17)", "Error circles (18, 19)")

Listed = Sequence[tuple[PointPair, PairAccuracy | str]]
"""Each pair with its accuracy, or with why it has none."""


def caveats(covariances: Covariances) -> list[Paragraph]:
    """What a reader must know before trusting accuracies from this adjustment."""
    result, notes = covariances.result, []
    test = result.global_test
    if len(result.suspects) or (test and test.too_high):
        notes.append(Paragraph("The adjustment fails its tests: these accuracies hold only once it passes.", "warning"))
    elif result.aposteriori and result.dof < _FEW_DEGREES and result.sigma0 < 1:
        text = f"These accuracies are scaled down by σ₀ {result.sigma0:.2f}, from a redundancy of only {result.dof}."
        notes.append(Paragraph(text, "warning"))
    if covariances.readjusted:
        notes.append(Paragraph("Computed from the general adjustment, since the traverse method keeps no covariances."))
    return notes


def stage_warnings(earlier: Covariances) -> list[str]:
    """Reasons to hesitate before an adjustment's points become control."""
    planned = ["It is only planned: its coordinates are rough ones, fit for planning alone."] * earlier.result.planned
    return planned + [note.text for note in caveats(earlier) if note.tone != "plain"]


def one_in(ratio: float) -> str:
    """Rounded down to three figures, so that it never claims too much."""
    if not ratio >= 1:
        return ""
    step = 10 ** max(int(math.log10(ratio)) - 2, 0)
    return f"1:{int(ratio // step * step):,}"


def pair_summary(line: PairAccuracy, units: Units) -> str:
    what, quantity = ("", line.distance) if line.distance.exists else ("height difference ", line.height_difference)
    figures = f"{units.format_length(quantity.value)} {units.length_symbol} ± {units.small_with_unit(quantity.sd)}"
    return f"{line.pair.start} to {line.pair.end}: {what}{figures} (1σ)."


def quantity_table(line: PairAccuracy, units: Units, with_control: bool) -> Table:
    def length(metres: float) -> str:
        return f"{units.format_length(metres)} {units.length_symbol}"

    def angle(radians: float) -> str:
        return units.format_angle(radians) + {"gon": " gon", "dms": "", "degrees": "°"}[units.angle]

    listed = (
        ("Distance", line.distance, length, False),
        ("Bearing", line.bearing, angle, True),
        ("Height difference", line.height_difference, length, False),
    )
    rows = [row for row in listed if row[1].exists]
    angular, texts = np.array([row[3] for row in rows]), [write(each.value) for _, each, write, _ in rows]
    values, measurements, control = np.array([row[1][:3] for row in rows]).T
    columns = [
        text_column("Quantity", [row[0] for row in rows]),
        Column("Value", values, texts.__getitem__),
        small_column("σ", np.hypot(measurements, control), units, angular, hint="From the full covariance (1σ)"),
    ]
    if with_control:
        columns.append(small_column("Measurements", measurements, units, angular, hint="Their share of σ"))
        columns.append(small_column("Control", control, units, angular, hint="The share of its stated accuracy"))
    return Table(columns)


def approximation_table(line: PairAccuracy, units: Units) -> Table:
    sds, true = np.array([line.distance.sd, *line.approximations]), line.distance.sd
    ratios = sds / true if true > 0 else sds * np.nan

    def off(row: int) -> str:
        ratio = ratios.item(row)
        if row == 0 or math.isnan(ratio):
            return ""
        return f"{ratio:,.1f} × too large" if ratio >= 2 else f"{fixed(100 * (ratio - 1), 0, signed=True)} %"

    hint = "The numbers are those of Runje's formulas, which all leave out the correlation between the two points"
    names = text_column("σ of the distance by", ["Full covariance", *_FORMULAS], hint)
    return Table(
        [names, small_column("σ", sds, units), Column("Off by", ratios, off)],
        "The classical approximations, by their numbers in Runje's paper:",
    )


def pair_facts(line: PairAccuracy, result: Adjustment) -> list[tuple[str, str]]:
    units, (a, b, bearing), factor = result.job.settings.units, line.ellipse, result.confidence_factor()
    if not line.distance.exists:
        return []

    def axes(scale: float) -> str:
        return f"{units.format_small(a * scale)} by {units.small_with_unit(b * scale)}"

    turn = f"{bearing * 200 / math.pi:.1f} gon" if units.angle == "gon" else f"{math.degrees(bearing):.1f}°"
    facts = [
        ("Precision", one_in(line.ratio)),
        ("Relative ellipse (1σ)", f"{axes(1)} at {turn}" if a > 0 else "none: both points are held"),
        (f"At {percent(result.job.settings.confidence)}", axes(factor) if a > 0 else ""),
        ("Scale error of control", f"{line.scale_error * 1e6:,.1f} ppm" if line.scale_error > 0 else ""),
    ]
    if not result.job.settings.reductions.flat:
        facts.append(("On the ground", f"{units.format_length(line.ground_distance)} {units.length_symbol}"))
    return [fact for fact in facts if fact[1]]


def pair_notes(line: PairAccuracy, result: Adjustment) -> list[Paragraph]:
    """The test of a measured distance, and what a free network leaves open."""
    notes = [_measured_verdict(line.test, result)] if line.test else []
    quantities = {"distance": line.distance, "bearing": line.bearing, "height difference": line.height_difference}
    if bound := [name for name, quantity in quantities.items() if quantity.datum_bound]:
        text = (
            f"The observations do not fix the {list_names(bound)}: the figures hold only in this free network's datum."
        )
        notes.append(Paragraph(text, "plain" if bound == ["bearing"] else "warning"))
    return notes


def _measured_verdict(test: DistanceTest, result: Adjustment) -> Paragraph:
    units, level = result.job.settings.units, percent(result.job.settings.confidence)
    text = (
        f"The measured distance {'agrees' if test.passed else 'does NOT agree'}: it differs by "
        f"{units.error_with_unit(test.difference)}, and {units.small_with_unit(test.allowed)} is allowed at {level} "
        f"(its own σ: {units.small_with_unit(test.measured_sd)})."
    )
    return Paragraph(text, "good" if test.passed else "bad")


def pair_blocks(line: PairAccuracy, covariances: Covariances) -> list[Block]:
    result, units = covariances.result, covariances.result.job.settings.units
    blocks: list[Block] = [quantity_table(line, units, covariances.control is not None)]
    if line.distance.value > 0:
        blocks += [Facts(pair_facts(line, result)), approximation_table(line, units)]
    return [*blocks, *pair_notes(line, result)]


def listed_pairs(covariances: Covariances, pairs: Sequence[PointPair], progress: Progress) -> Listed:
    listed: list[tuple[PointPair, PairAccuracy | str]] = []
    for pair in pairs:
        progress("Computing point pairs", len(listed) / len(pairs))
        try:
            listed.append((pair, pair_accuracy(covariances, pair)))
        except SurveyDeskError as error:
            listed.append((pair, str(error)))
    return listed


def pair_list_table(listed: Listed, result: Adjustment) -> Table:
    units, names = result.job.settings.units, np.array([(pair.start, pair.end) for pair, _ in listed], object)

    def values(of: Callable[[PairAccuracy], float]) -> Floats:
        return np.array([math.nan if isinstance(line, str) else of(line) for _, line in listed])

    def remark(line: PairAccuracy | str) -> str:
        return line if isinstance(line, str) else "" if not line.test else "agrees" if line.test.passed else "DIFFERS"

    optional = [
        length_column("Distance", values(lambda line: line.distance.value), units),
        small_column("σ", values(lambda line: line.distance.sd), units),
        small_column("of control", values(lambda line: line.distance.from_control or math.nan), units),
        number_column("Precision", values(lambda line: line.ratio), one_in),
        angle_column("Bearing", values(lambda line: line.bearing.value), units),
        length_column("ΔH", values(lambda line: line.height_difference.value), units),
        small_column("σ ΔH", values(lambda line: line.height_difference.sd), units),
        small_column(
            "Measured − computed", values(lambda e: e.test.difference if e.test else math.nan), units, signed=True
        ),
    ]
    remarks = [remark(line) for _, line in listed]
    columns = [*end_columns(names), *(column for column in optional if np.isfinite(column.values).any())]
    return Table(
        columns + [text_column("Remark", remarks)] * any(remarks),
        flagged=np.array([each not in ("", "agrees") for each in remarks], bool),
        point_ids=pair_ids(result, result.job.points.find(names.ravel()).reshape(-1, 2)),
    )


def end_columns(names: Texts) -> list[Column]:
    return [text_column(title, names.reshape(-1, 2)[:, end]) for end, title in enumerate(("From", "To"))]


def pair_ids(result: Adjustment, rows: Ints) -> Ints:
    return np.append(result.job.points.id, 0)[rows]
