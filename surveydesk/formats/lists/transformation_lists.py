"""The two point lists of a transformation. Unlike other lists, they may give each point's covariance."""

import re
from dataclasses import replace

import numpy as np

from surveydesk.arrays import Floats
from surveydesk.errors import InputError
from surveydesk.formats.builder import JobBuilder
from surveydesk.formats.lists.cells import read_number
from surveydesk.formats.lists.common import ListReader
from surveydesk.formats.lists.headings import plain_word
from surveydesk.formats.lists.layout import Listing, find_listings
from surveydesk.formats.lists.point_list import add_points
from surveydesk.formats.lists.reader import is_field_book
from surveydesk.formats.lists.tables import read_tables
from surveydesk.formats.options import Question, ReadOptions
from surveydesk.formats.reading import InputFile, read_together
from surveydesk.formats.recognition import Format
from surveydesk.progress import Progress, quiet
from surveydesk.survey.job import Job
from surveydesk.survey.settings import Settings
from surveydesk.survey.transformation import CORRELATION_COLUMNS, PointList, Side
from surveydesk.survey.units import Units
from surveydesk.transform.site import is_geocentric

_AXIS = "(east|north|height|[enhxyz])"
_LINK = re.compile(f"(corr|correlation|rho|ρ|r|cov|covariance|q|k){_AXIS}{_AXIS}(mm2|m2)?")
_SMALL = re.compile(r"0?[.,]\d+")


def read_points(file: InputFile, progress: Progress = quiet) -> Job:
    """The job of a file of any format. In a list with no observations, the roles of the points do not matter."""
    if file.format != Format.LIST:
        return read_together([replace(file, reader=None)], progress)
    try:
        return _read_list(file.data, file.name, file.options, progress)
    except Question as question:
        if question.option != "order":
            raise
        # Geocentric X and Y are neither east nor north, so there is nothing to ask.
        job = _read_list(file.data, file.name, replace(file.options, order="EN"), progress)
        if not is_geocentric(job.points.coordinates).all():
            raise
        return job


def _read_list(data: bytes, name: str, options: ReadOptions, progress: Progress) -> Job:
    tables = read_tables(data, name, options, progress)
    has_book = any(is_field_book(table, options) for table in tables)
    listings = [] if has_book else [each for table in tables for each in find_listings(table, options.columns)]
    if has_book or not all(each.holds_points for each in listings):
        return read_together([InputFile(name, data, options)], progress)
    built, units, options = JobBuilder(name, data), Units(), replace(options, role="new")
    linked = []
    for listing in listings:
        listing = _with_accuracy_columns(listing, built, options)
        units = add_points(listing, built, options, progress)
        if any(map(_LINK.fullmatch, listing.fields)):
            linked.append(ListReader(listing, ("east", "north", "x", "y"), built, options, progress))
    if not built.points:
        raise InputError("It holds no list of points. Give it a header such as “name, east, north”.", name)
    job = built.job(Settings(units=units))
    points = PointList.from_points(job.points)
    for reader in linked:
        points = _with_correlations(points, reader)
    return replace(job, points=points)


def with_list(job: Job, side: Side, read: Job) -> Job:
    """Make the points of a file one side of the job's transformation."""
    files = np.where(read.points.source >= 0, read.points.source + len(job.sources), -1).astype(np.int32)
    points = replace(PointList.from_points(read.points), source=files)
    return replace(
        job, transformation=job.transformation.with_new_list(side, points), sources=job.sources + read.sources
    )


def _with_accuracy_columns(listing: Listing, built: JobBuilder, options: ReadOptions) -> Listing:
    if listing.header:
        words = [word if _LINK.fullmatch(word := plain_word(cell)) else "" for cell in listing.header]
        return replace(listing, fields=tuple(field or word for field, word in zip(listing.fields, words, strict=False)))
    rows = listing.table.rows
    width = max(map(len, rows), default=0)
    axes = ("x", "y", "height")[: width // 2]
    if options.columns or width not in (5, 7) or "x" not in listing.fields:
        return listing
    if not all(_SMALL.fullmatch(cell) for row in rows for cell in row[1 + len(axes) :]):
        return listing
    built.remark(f"The list has no header. Its last {len(axes)} columns are taken as standard deviations.")
    return replace(listing, fields=("name", *axes, *(f"sd_{axis}" for axis in axes)))


def _with_correlations(points: PointList, reader: ListReader) -> PointList:
    rows = points.find(reader.listing.texts("name"))
    letters = dict(zip("yxz" if reader.options.order == "NE" else "xyz", "enh", strict=True))
    for field in reader.listing.fields:
        if link := _LINK.fullmatch(field):
            axes = sorted("enh".index(letters.get(axis[0], axis[0])) for axis in (link[2], link[3]))
            column = next((name for name, pair in CORRELATION_COLUMNS.items() if list(pair) == axes), None)
            if column is None:
                raise InputError(
                    f"The column “{field}” holds variances. Give standard deviations instead.", reader.name
                )
            values = np.array(reader.parsed(field, lambda cell: read_number(cell, reader.mark)))
            if link[1].startswith(("cov", "q", "k")):
                values = _as_correlations(values, points.sds[rows][:, axes].prod(axis=1), link[4], reader)
            points = points.edited(rows, **{column: values})
    return points


def _as_correlations(covariances: Floats, sd_products: Floats, unit: str | None, reader: ListReader) -> Floats:
    if len(lacking := np.flatnonzero((np.abs(covariances) > 0) & ~(sd_products > 0))):
        message = "The covariance is not positive semi-definite without both standard deviations. Give them."
        raise reader.error(message, int(lacking[0]))
    # Unless it says otherwise, a covariance is in the square of the standard deviations' unit.
    sd_field = next((field for field in reader.listing.fields if field.startswith("sd")), "sd")
    in_mm = not reader.listing.unit(sd_field) and reader.options.length_sd == "mm"
    size = {"mm2": 0.001, "m2": 1.0}.get(unit or "", 0.001 if in_mm else reader.length_size(sd_field))
    return np.asarray(covariances * size**2 / np.where(sd_products > 0, sd_products, np.nan))
