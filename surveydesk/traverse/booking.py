"""The edits of a field book. Each takes a job and one of its traverses, and gives the new job.

A value stays on its line: when a name changes, the observations of that line and its neighbours follow.
An edit that cannot be made raises ValueError with a sentence.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import count, pairwise, product

import numpy as np

from surveydesk.survey.job import END_COLUMNS, Job, TableName, UnreadCell
from surveydesk.survey.kinds import Kind
from surveydesk.survey.observations import HELD_ANGLE_SD, Observations
from surveydesk.survey.points import AXES, Points, Role
from surveydesk.survey.traverses import Side, Traverse
from surveydesk.traverse.field_book import KINDS, QUANTITIES, Ends, FieldBooks, Quantity, Reading, ends_of


def with_traverse(job: Job, old: Traverse, new: Traverse | None) -> Job:
    """Put `new` in the place of `old`. A traverse that was only found becomes one of the job's own."""
    routes = list(job.traverses.routes)
    place = next((place for place, route in enumerate(routes) if route.name == old.name), len(routes))
    routes[place : place + 1] = [new] if new else []
    return replace(job, traverses=replace(job.traverses, routes=tuple(routes)))


def current(job: Job, traverse: Traverse) -> Traverse:
    """The traverse as an edit has left it."""
    return next((route for route in job.traverses.routes if route.name == traverse.name), traverse)


def with_value(job: Job, traverse: Traverse, line: int, quantity: Quantity, value: float) -> Job:
    """NaN deletes what the cell shows."""
    if math.isnan(value):
        rows = _not_to_sights(job, traverse, FieldBooks(job, [traverse]).entry(traverse, line, quantity).rows)
        return with_traverse(job.without_rows("observations", rows), traverse, traverse) if rows else job
    if quantity == "distance" and value <= 0:
        raise ValueError("A distance must be greater than zero.")
    job, ends, reading = _with_reading(job, traverse, line, quantity)
    table, row = job.observations, reading.rows[0]
    job = job.with_table(table.edited([row], value=_retyped(table, reading, ends.station, value)))
    return _with_unread(job, "observations", row, "value", None)


def with_unread_value(job: Job, traverse: Traverse, line: int, quantity: Quantity, text: str, reason: str) -> Job:
    """Keep text that cannot be read. It stops the adjustment until it is mended."""
    job, _, reading = _with_reading(job, traverse, line, quantity)
    return _with_unread(job, "observations", reading.rows[0], "value", (text, reason))


def _with_unread(job: Job, name: TableName, row: int, column: str, unread: tuple[str, str] | None) -> Job:
    place = (name, int(job.table(name).id[row]), column)
    others = [cell for cell in job.unread if (cell.table, cell.row_id, cell.column) != place]
    return replace(job, unread=(*others, *([UnreadCell(*place, *unread)] if unread else [])))


def _with_reading(job: Job, traverse: Traverse, line: int, quantity: Quantity) -> tuple[Job, Ends, Reading]:
    """The one reading of a cell. If there is none, an observation without a value is made."""
    job, traverse = _with_line_for(job, traverse, line, quantity)
    ends, entry = ends_of(traverse, line, quantity), FieldBooks(job, [traverse]).entry(traverse, line, quantity)
    if ends is None:
        on_backsight = f"A backsight has no {quantity}. The first station goes on the line below it."
        raise ValueError("Type the name of the station first." if line else on_backsight)
    if not entry.editable:
        raise ValueError("This value is computed from several readings. Change those in the Observations tab.")
    job = with_traverse(job, traverse, traverse)
    if entry.readings:
        return job, ends, entry.readings[0]
    sd = HELD_ANGLE_SD if quantity == "bearing" else math.nan
    table = job.observations.joined(Observations.of(1, kind=KINDS[quantity], sd=sd, **ends._asdict()))
    return job.with_table(table), ends, Reading(math.nan, sd, (len(table) - 1,))


def _with_line_for(job: Job, traverse: Traverse, line: int, quantity: Quantity) -> tuple[Job, Traverse]:
    """A closing sight that is measured to or from becomes a station. A known bearing gets a mark to point at."""
    count = len(traverse.stations)
    if traverse.closing_sight and (line > count or (line == count and quantity == "distance")):
        return job, leading_on(traverse)
    if quantity == "bearing" and line == 0 and not traverse.backsight:
        job = with_point(job, traverse, 0, _unused_point(job, "start mark"))
    elif quantity == "bearing" and line == count > 1 and not traverse.closing_sight:
        books = FieldBooks(job, [traverse])
        if books.entry(traverse, line, "angle").readings and not books.entry(traverse, line, "distance").readings:
            job = with_point(job, traverse, line + 1, _unused_point(job, "closing mark"))
    return job, current(job, traverse)


def leading_on(traverse: Traverse) -> Traverse:
    """With its closing sight as one more station."""
    return traverse.through([*traverse.points, ""])


def with_next_point(job: Job, traverse: Traverse, name: str) -> Job:
    """Add a line. It is a station if a distance leads to it, and else the closing sight."""
    if traverse.closing_sight:
        traverse = leading_on(traverse)
    last = len(traverse.stations)
    if last and not FieldBooks(job, [traverse]).entry(traverse, last, "distance").readings:
        return with_point(job, traverse, last + 1, name)
    return with_station(job, traverse, last + 1, name)


def with_side(job: Job, traverse: Traverse, side: Side, keep_numbers: bool) -> Job:
    """With `keep_numbers` the angles were booked on the wrong side. Without, they are only shown from the other."""
    books, turned = FieldBooks(job, [traverse]), replace(traverse, side=side)
    job = with_traverse(job, traverse, turned)
    for line in range(len(traverse.points)) if keep_numbers else ():
        if math.isfinite(value := books.entry(traverse, line, "angle").value):
            job = with_value(job, turned, line, "angle", value)
    return job


def _retyped(table: Observations, reading: Reading, station: str, value: float) -> float:
    """The value for the reading's first row."""
    row = reading.rows[0]
    if table.kind[row] == Kind.DIRECTION:
        return float(table.value[reading.rows[-1]] + value) % math.tau
    if table.kind[row] == Kind.AZIMUTH and table.station[row] != station:
        return (value + math.pi) % math.tau
    return value if reading.sense > 0 else -value % math.tau


def with_point(job: Job, traverse: Traverse, line: int, name: str) -> Job:
    """Name the point of a line. A blank name removes a station, or a sight with its angle and bearing."""
    points, last = list(traverse.points), len(traverse.stations) + 1
    if name == points[line]:
        return job
    if not name and 0 < line < last:
        return without_station(job, traverse, line)
    if not name:
        cells: list[tuple[int, Quantity]] = [(min(line, last - 1), "bearing"), (1 if line == 0 else last - 1, "angle")]
        job = _without_cells(job, traverse, cells)
    points[line] = name
    return _rerouted(job, traverse, points, {each: each for each in range(last + 1)})


def with_station(job: Job, traverse: Traverse, line: int, name: str = "") -> Job:
    """Insert a station, so that it gets this line. Without a name it gets a provisional one."""
    points, last = list(traverse.points), len(traverse.stations) + 1
    points.insert(line, name or _unused_point(job, "new"))
    moves = {each: each + (each >= line) for each in range(last + 1)}
    if line == last:
        # A finished traverse keeps its closing angle as an observation; an unfinished one leads on.
        leads_on = FieldBooks(job, [traverse]).entry(traverse, line - 1, "distance").readings
        if traverse.closing_sight and not leads_on:
            del moves[line - 1], moves[last]
    return _rerouted(job, traverse, points, moves)


def without_station(job: Job, traverse: Traverse, line: int) -> Job:
    job = _without_cells(job, traverse, product([line], QUANTITIES))
    points = list(traverse.points)
    moves = {each: each - (each > line) for each in range(len(points)) if each != line}
    return _rerouted(job, traverse, points[:line] + points[line + 1 :], moves)


def without_traverse(job: Job, traverse: Traverse) -> Job:
    """Its measurements go with it."""
    job = _without_cells(job, traverse, product(range(len(traverse.points)), QUANTITIES))
    return _without_orphans(with_traverse(job, traverse, None), set(traverse.points))


def with_known(job: Job, name: str, axis: int, value: float, unread: tuple[str, str] | None = None) -> Job:
    """Hold one coordinate of a point at a value. NaN makes it unknown again. `unread` is a text and its fault."""
    if not name:
        raise ValueError("Type the name of the point first.")
    points = job.points if name in job.points.row_by_name else job.points.joined(Points.of(name=[name]))
    row, field = points.row_by_name[name], f"role_{AXES[axis]}"
    held = Role.WEIGHTED if getattr(points, field)[row] == Role.WEIGHTED else Role.FIXED
    points = points.edited([row], **{AXES[axis]: value, field: Role.NEW if math.isnan(value) else held})
    return _with_unread(job.with_table(points), "points", row, AXES[axis], unread)


def _rerouted(job: Job, old: Traverse, points: list[str], moves: Mapping[int, int]) -> Job:
    """`moves` gives the new line of each line whose values go along."""
    new = old.through(points)
    if repeated := next((one for one, other in pairwise(points) if one and one == other), None):
        raise ValueError(f"{repeated} cannot follow itself. Give each line its own point.")
    books, table = FieldBooks(job, [old, new]), job.observations
    shared = set(_rows_shown(job, _others(job, old)))
    for line, quantity in product(moves, QUANTITIES):
        before, after = ends_of(old, line, quantity), ends_of(new, moves[line], quantity)
        if before is None or after is None or before == after:
            continue
        if all(before[: 3 if quantity == "angle" else 2]) and books.entry(new, moves[line], quantity).readings:
            continue  # The book now looks at other measurements that exist already.
        for row in _not_to_sights(job, old, books.entry(old, line, quantity).rows):
            if row not in shared:
                table = table.edited([row], **_moved(job.observations, row, before, after))
    if unlisted := [name for name in dict.fromkeys(points) if name and name not in job.points.row_by_name]:
        job = job.with_table(job.points.joined(Points.of(name=unlisted)))
    return _without_orphans(with_traverse(job.with_table(table), old, new), set(old.points) - set(points))


def _moved(table: Observations, row: int, before: Ends, after: Ends) -> dict[str, str]:
    """The row's names after the move. It may have been read in the other direction."""
    own = Ends(table.station[row], table.target[row], table.backsight[row])
    if own == before:
        return after._asdict()
    names = dict(zip(before[::-1], after[::-1], strict=True))
    columns = END_COLUMNS if table.kind[row] == Kind.ANGLE else END_COLUMNS[:2]
    return {column: names[getattr(own, column)] for column in columns}


def _others(job: Job, traverse: Traverse) -> list[Traverse]:
    """The job's other traverses that touch this one."""
    names = set(traverse.stations)
    return [each for each in job.traverses.routes if each.name != traverse.name and not names.isdisjoint(each.stations)]


def _rows_shown(job: Job, traverses: list[Traverse]) -> list[int]:
    if not traverses:
        return []
    books = FieldBooks(job, traverses)
    cells = ((each, *cell) for each in traverses for cell in product(range(len(each.stations) + 2), QUANTITIES))
    return [row for cell in cells for row in books.entry(*cell).rows]


def _not_to_sights(job: Job, traverse: Traverse, rows: list[int]) -> list[int]:
    """A set's direction to a backsight or closing sight serves the other traverses at that station too."""
    table = job.observations
    return [row for row in rows if table.kind[row] != Kind.DIRECTION or table.target[row] in traverse.stations]


def _without_cells(job: Job, traverse: Traverse, cells: Iterable[tuple[int, Quantity]]) -> Job:
    """What another traverse shows too is kept."""
    books, shared = FieldBooks(job, [traverse]), set(_rows_shown(job, _others(job, traverse)))
    rows = _not_to_sights(job, traverse, [row for cell in cells for row in books.entry(traverse, *cell).rows])
    return job.without_rows("observations", [row for row in rows if row not in shared])


def _unnamed(job: Job, names: set[str]) -> set[str]:
    """Those that no traverse and no observation names."""
    routed = (route.points for route in job.traverses.routes)
    return names and names.difference(*routed, *(getattr(job.observations, column).tolist() for column in END_COLUMNS))


def _unused_point(job: Job, wanted: str) -> str:
    numbered = (wanted if number == 1 else f"{wanted} {number}" for number in count(1))
    return next(name for name in numbered if name not in job.points.row_by_name and _unnamed(job, {name}))


def _without_orphans(job: Job, names: set[str]) -> Job:
    """Drop those of the points that have no coordinates and are no longer named."""
    if not (orphans := _unnamed(job, names - {""})):
        return job
    rows = np.flatnonzero(np.fromiter(map(orphans.__contains__, job.points.name), bool))
    rows = rows[np.isnan(job.points.coordinates[rows]).all(axis=1)]
    return job.without_rows("points", rows) if len(rows) else job
