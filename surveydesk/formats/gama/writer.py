"""Writing Gama local XML that adjusts to the same result.

Gama knows no instruments and no reductions, so each value is written reduced, with the accuracy it was weighted by.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from surveydesk.arrays import Floats, Ints
from surveydesk.errors import InputError, count_of
from surveydesk.files import replacing
from surveydesk.formats.exports.result_lists import alerts
from surveydesk.formats.exports.spreadsheet import printable
from surveydesk.formats.gama.reader import CC, MM, SIGHT_TAGS
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, quiet
from surveydesk.survey.angles import GON
from surveydesk.survey.kinds import IS_ANGULAR, USES_AXIS, Kind
from surveydesk.survey.points import EAST, HEIGHT, NORTH, Role

_HEAD = """<?xml version="1.0" encoding="utf-8"?>
<gama-local xmlns="http://www.gnu.org/software/gama/gama-local">
<network axes-xy="ne" angles="left-handed">
<description>{}</description>
<parameters sigma-apr="1" conf-pr="{}" sigma-act="{}" tol-abs="1000000"/>
<points-observations>
"""
_TAGS = {kind: tag for tag, kind in SIGHT_TAGS.items()}
_LETTERS = (("x", NORTH), ("y", EAST), ("z", HEIGHT))
_CONTAINERS = np.array(["obs"] * 6 + ["height-differences"] + ["vectors"] * 3 + ["coordinates"] * 3, object)
_XYZ_ORDER = {NORTH: 0, EAST: 1, HEIGHT: 2}


def write_gama(result: Adjustment, path: Path, progress: Progress = quiet) -> list[str]:
    if result.planned:
        raise InputError("Gama XML cannot hold planned sights, which have no readings. Export the lists instead.", path)
    writer, settings = _GamaWriter(result), result.job.settings
    clusters = writer.clusters()
    description = "\n".join(filter(None, [*alerts(result), settings.title, settings.description]))
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
        file.write(_HEAD.format(escape(printable(description)), settings.confidence, settings.sigma))
        file.writelines(writer.points())
        for number, rows in enumerate(clusters):
            if number % 200 == 0:
                progress("Writing Gama XML", number / len(clusters))
            file.writelines(writer.cluster(rows))
        file.write("</points-observations>\n</network>\n</gama-local>\n")
    return [*alerts(result), *writer.notes()]


def _quoted(text: str) -> str:
    return quoteattr(printable(text))


class _GamaWriter:
    def __init__(self, result: Adjustment) -> None:
        self.result, self.observations = result, result.job.observations
        kinds = self.kinds = self.observations.kind
        values = self.observations.value + np.nan_to_num(result.fit.reduction)
        self.face_two = (kinds == Kind.ZENITH) & (values > math.pi)
        values = np.where(self.face_two, math.tau - values, values)
        self.values = np.where(IS_ANGULAR[kinds], values % math.tau / GON, values)
        self.sds = result.fit.sd / np.where(IS_ANGULAR[kinds], CC, MM)
        self.written = result.fit.used.copy()
        self.vectors = self._whole_vectors()
        self.groups: dict[int, list[tuple[list[int], Floats]]] = defaultdict(list)
        """The correlated groups of each cluster, by its first row."""

    def _whole_vectors(self) -> list[list[int]]:
        """Gama's vector has all three components."""
        rows = np.flatnonzero(self.written & (_CONTAINERS[self.kinds] == "vectors")).tolist()
        parts: dict[tuple[str, str], list[list[int]]] = defaultdict(lambda: [[], [], []])
        for row in rows:
            parts[self.observations.station[row], self.observations.target[row]][
                self.kinds[row] - Kind.VECTOR_EAST
            ].append(row)
        vectors = [list(vector) for east, north, up in parts.values() for vector in zip(north, east, up, strict=False)]
        self.written[rows] = False
        self.written[[row for vector in vectors for row in vector]] = True
        return vectors

    def notes(self) -> list[str]:
        enabled, used = self.observations.enabled, self.result.fit.used
        reasons = {
            "that are switched off": ~enabled,
            "that the adjustment left out": enabled & ~used & (self.observations.station != ""),
            "of vectors that lack a component": used & ~self.written,
        }
        notes = [
            f"Gama XML cannot hold the observations {reason}: it lacks {count_of(int(rows.sum()), 'observation')}."
            for reason, rows in reasons.items()
            if rows.any()
        ]
        if not self.result.job.settings.reductions.flat:
            notes.append("The values are written as reduced to the grid. Do not reduce them again.")
        return notes

    def points(self) -> Iterator[str]:
        result, points = self.result, self.result.job.points
        given, roles = points.coordinates, points.roles
        # A free network counts its corrections from the given values, so those must stay.
        coordinates = np.where(
            (roles == Role.DATUM) & np.isfinite(given) | np.isnan(result.coordinates), given, result.coordinates
        )
        observed = np.zeros(len(points) + 1, bool)
        observed[result.job.ends[self.written & USES_AXIS[self.kinds, EAST]]] = True
        for row in np.flatnonzero(points.enabled & (points.name != "")).tolist():
            values = fixed = adjusted = ""
            for letter, axis in _LETTERS:
                if math.isfinite(coordinates[row, axis]):
                    values += f' {letter}="{coordinates[row, axis]:.7f}"'
                is_mark = axis != HEIGHT and observed[row] and math.isnan(coordinates[row, axis])
                if roles[row, axis] == Role.FIXED:
                    fixed += letter
                elif result.adjusted[row, axis] or is_mark:
                    adjusted += letter.upper() if roles[row, axis] == Role.DATUM else letter
            states = "".join(f' {key}="{letters}"' for key, letters in (("fix", fixed), ("adj", adjusted)) if letters)
            yield f"<point id={_quoted(points.name[row])}{values}{states}/>\n"

    def clusters(self) -> list[list[int]]:
        """The rows that must share one element: a direction set, a vector, and whatever is correlated."""
        observations, rows = self.observations, np.flatnonzero(self.written)
        first_rows: dict[object, int] = {}
        label: Ints = np.arange(len(observations))
        columns = (
            rows,
            _CONTAINERS[self.kinds[rows]],
            observations.station[rows],
            observations.set[rows],
            self.kinds[rows],
        )
        tied = {
            row
            for group in self.result.job.correlations
            for row in observations.rows_of(group.observation_ids).tolist()
        }
        for row, container, station, number, kind in zip(*(column.tolist() for column in columns), strict=True):
            if kind == Kind.DIRECTION:
                label[row] = first_rows.setdefault((station, number), row)
            elif container == "coordinates":
                label[row] = first_rows.setdefault((container, station), row)
            elif container != "vectors" and row not in tied:
                label[row] = first_rows.setdefault((container, station if container == "obs" else ""), row)
        for vector in self.vectors:
            label[vector] = min(vector)
        groups = []
        for group in self.result.job.correlations:
            members = observations.rows_of(group.observation_ids)
            present = (members >= 0) & self.written[members]
            if present.sum() > 1:
                groups.append((members[present].tolist(), group.matrix[np.ix_(present, present)]))
        label = _joined(label, [members for members, _ in groups])
        for members, matrix in groups:
            self.groups[int(label[members[0]])].append((members, matrix))
        clusters = defaultdict(list)
        for row, first in zip(rows.tolist(), label[rows].tolist(), strict=True):
            clusters[first].append(row)
        return list(clusters.values())

    def cluster(self, rows: list[int]) -> Iterator[str]:
        observations, groups = self.observations, self.groups.get(rows[0], [])
        container = _CONTAINERS[self.kinds[rows[0]]]
        sets = {(observations.station[row], observations.set[row]) for row in rows if self.kinds[row] == Kind.DIRECTION}
        if len(sets) > 1 or (_CONTAINERS[self.kinds[rows]] != container).any():
            what = observations.describe(rows[0])
            raise InputError(
                f"Gama XML cannot hold the correlations of the {what} with other sets or kinds. Save the job."
            )
        station = next(iter(sets))[0] if sets else observations.station[rows[0]]
        yield f"<obs from={_quoted(station)}>\n" if container == "obs" else f"<{container}>\n"
        if container == "vectors":
            vectors = [self._vector_of[row] for row in rows if row in self._vector_of]
            rows = [row for vector in vectors for row in vector]
            yield from map(self._vector, vectors)
        elif container == "coordinates":
            rows = sorted(
                rows, key=lambda row: (observations.station[row], _XYZ_ORDER[int(self.kinds[row]) - Kind.EAST])
            )
            yield from self._coordinates(rows)
        else:
            yield from (self._sight(row, station if container == "obs" else "") for row in rows)
        if groups or container in ("vectors", "coordinates"):
            yield self._covariance(rows, groups)
        yield f"</{container}>\n"

    @cached_property
    def _vector_of(self) -> dict[int, list[int]]:
        return {vector[0]: vector for vector in self.vectors}

    def _heights(self, row: int) -> float:
        return float(self.observations.instrument_height[row] - self.observations.target_height[row])

    def _sight(self, row: int, station: str) -> str:
        observations, kind, value = self.observations, Kind(self.kinds[row]), self.values[row]
        ends = "" if observations.station[row] == station else f" from={_quoted(observations.station[row])}"
        target, more = _quoted(observations.target[row]), ""
        ends += f" bs={_quoted(observations.backsight[row])} fs={target}" if kind == Kind.ANGLE else f" to={target}"
        if kind == Kind.HEIGHT_DIFFERENCE:
            value += self._heights(row)
            more = f' dist="{observations.length[row] / 1000:.6f}"' if observations.length[row] > 0.001 else ""
        elif kind in (Kind.SLOPE_DISTANCE, Kind.ZENITH) and (
            observations.instrument_height[row] or observations.target_height[row]
        ):
            more = f' from_dh="{observations.instrument_height[row]:.7f}" to_dh="{observations.target_height[row]:.7f}"'
        decimals = 10 if IS_ANGULAR[kind] else 8
        return f'  <{_TAGS[kind]}{ends} val="{value:z.{decimals}f}" stdev="{self.sds[row]:.9g}"{more}/>\n'

    def _vector(self, rows: Sequence[int]) -> str:
        north, east, up = self.values[list(rows)]
        ends = f"from={_quoted(self.observations.station[rows[0]])} to={_quoted(self.observations.target[rows[0]])}"
        return f'  <vec {ends} dx="{north:z.8f}" dy="{east:z.8f}" dz="{up + self._heights(rows[2]):z.8f}"/>\n'

    def _coordinates(self, rows: list[int]) -> Iterator[str]:
        """One element for each point, and another where a coordinate is observed again."""
        elements: list[tuple[str, dict[str, float]]] = []
        for row in rows:
            name, letter = self.observations.station[row], "yxz"[self.kinds[row] - Kind.EAST]
            if not elements or elements[-1][0] != name or letter in elements[-1][1]:
                elements.append((name, {}))
            elements[-1][1][letter] = self.values[row]
        for name, values in elements:
            written = "".join(f' {letter}="{value:z.8f}"' for letter, value in values.items())
            yield f"  <point id={_quoted(name)}{written}/>\n"

    def _covariance(self, rows: list[int], groups: list[tuple[list[int], Floats]]) -> str:
        place = {row: number for number, row in enumerate(rows)}
        matrix = np.eye(len(rows))
        for members, correlations in groups:
            places = [place[member] for member in members]
            matrix[np.ix_(places, places)] = correlations
        scales = self.sds[rows] * np.where(self.face_two[rows], -1, 1)
        matrix *= np.outer(scales, scales)
        above, beside = np.nonzero(matrix)
        band = int((beside - above).max())
        lines = (" ".join(f"{value:z.14g}" for value in matrix[row, row : row + band + 1]) for row in range(len(rows)))
        return f'  <cov-mat dim="{len(rows)}" band="{band}">\n    ' + "\n    ".join(lines) + "\n  </cov-mat>\n"


def _joined(label: Ints, groups: list[list[int]]) -> Ints:
    """Give the clusters that some group ties together the lowest of their labels."""
    parent = label.tolist()

    def root(row: int) -> int:
        while parent[row] != row:
            parent[row] = parent[parent[row]]
            row = parent[row]
        return int(row)

    for members in groups:
        roots = {root(member) for member in members}
        for each in roots:
            parent[each] = min(roots)
    return np.array([root(row) for row in range(len(parent))]) if groups else label
