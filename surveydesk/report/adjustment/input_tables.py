"""Tables of what went into an adjustment."""

from collections.abc import Sequence

import numpy as np

from surveydesk.arrays import Ints
from surveydesk.network.result import Adjustment
from surveydesk.report.adjustment.tables import role_text
from surveydesk.report.document import Column, Table, length_column, number_column, small_column, text_column
from surveydesk.survey import table as survey
from surveydesk.survey.instruments import Instrument
from surveydesk.survey.job import STATION, Job
from surveydesk.survey.kinds import Kind
from surveydesk.survey.points import AXES, HEIGHT, Role
from surveydesk.survey.units import Units

INSTRUMENT_ROWS = {
    "direction": ("Direction", "angle"),
    "angle": ("Angle", "angle"),
    "azimuth": ("Azimuth", "angle"),
    "zenith": ("Zenith angle", "angle"),
    "distance": ("Distance, constant part", "length"),
    "distance_ppm": ("Distance, proportional part", "ppm"),
    "centring": ("Centring of the instrument", "length"),
    "target_centring": ("Centring of the target", "length"),
    "vertical_centring": ("Height of instrument or target", "length"),
    "levelling": ("One kilometre of levelling", "length"),
    "height_difference": ("Height difference of no stated length", "length"),
    "height_difference_ppm": ("Height difference, proportional part", "ppm"),
    "coordinate": ("Vector component or coordinate", "length"),
}


def control_table(result: Adjustment) -> Table:
    """The given coordinates that the result depends on, with their stated accuracy."""
    points, units = result.job.points, result.job.settings.units
    binding = np.isin(points.roles, (Role.FIXED, Role.WEIGHTED, *([Role.DATUM] if result.defect else [])))
    binding &= np.isfinite(points.coordinates) & points.enabled[:, None]
    rows = np.flatnonzero(binding.any(axis=1))
    binding, roles = binding[rows], points.roles[rows]
    given, sds = (np.where(binding, values[rows], np.nan) for values in (points.coordinates, points.sds))
    axes = [axis for axis in (*units.plan_axes, HEIGHT) if binding[:, axis].any()]

    def role(row: int) -> str:
        return role_text({axis: Role(roles[row, axis]) for axis in axes if binding[row, axis]}, binding[row])

    columns = [text_column("Point", points.name[rows])]
    columns += [length_column(AXES[axis].title(), given[:, axis], units) for axis in axes]
    stated = [axis for axis in axes if np.isfinite(sds[:, axis]).any()]
    columns += [small_column(f"σ{AXES[axis][0].upper()}", sds[:, axis], units) for axis in stated]
    return Table([*columns, Column("Role", rows, role, numeric=False)], point_ids=points.id[rows])


def set_up_columns(job: Job) -> list[Column]:
    """What else must be known of the observations to repeat the adjustment. Each column's hint explains it."""
    observations, units, columns = job.observations, job.settings.units, []
    directions = observations.kind == Kind.DIRECTION
    stations, sets = job.ends[directions, STATION], observations.set[directions]
    one_of_its_sets = np.zeros(len(job.points) + 1, sets.dtype)
    one_of_its_sets[stations] = sets
    if (one_of_its_sets[stations] != sets).any():
        hint = "Directions of one station and set share an orientation."
        columns.append(number_column("Set", np.where(directions, observations.set, np.nan), 0, hint=hint))
    heights = np.stack([observations.instrument_height, observations.target_height])
    if heights.any():
        instrument, target = np.where(heights.any(axis=0), heights, np.nan)
        columns.append(length_column("HI", instrument, units, "HI is the height of the instrument."))
        columns.append(length_column("HT", target, units, "HT is the height of the target."))
    if np.isfinite(observations.length).any():
        lengths, hint = observations.length / units.metres, "The length is that of the levelled section."
        columns.append(number_column("Length", lengths, 1, units.length_symbol, hint))
    if len(job.settings.instruments) > 1 and (observations.instrument != "").any():
        columns.append(text_column("Instrument", observations.instrument, "A blank instrument is the job's first."))
    return columns


def instrument_table(instruments: Sequence[Instrument], units: Units) -> Table:
    """A column for each instrument, with enough digits to type it in again."""
    scales = {
        "angle": (units.small_size(True), units.small_symbol(True)),
        "length": (units.small_size(), units.small_symbol()),
        "ppm": (1.0, "ppm"),
    }
    rows = [(field, label, *scales[quantity]) for field, (label, quantity) in INSTRUMENT_ROWS.items()]
    columns = [
        text_column("Standard deviation of", [row[1] for row in rows]),
        text_column("Unit", [row[3] for row in rows]),
    ]
    for instrument in instruments:
        values = [getattr(instrument, field) / size for field, _, size, _ in rows]
        columns.append(number_column(instrument.name, values, "{:.6g}".format))
    return Table(columns)


def origin_columns(job: Job, table: survey.Table, rows: Ints) -> list[Column]:
    """The file and line of each row, unless all were typed."""

    def origin(row: int) -> str:
        name, line = job.origin(table, int(rows[row]))
        return f"{name}, line {line}" if name and line else name or "typed"

    return [Column("From", table.line[rows], origin, numeric=False)] if (table.source[rows] >= 0).any() else []
