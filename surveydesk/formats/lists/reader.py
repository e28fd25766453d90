"""A file of lists: points, observations, traverses and level books, on one sheet or several."""

from dataclasses import replace

from surveydesk.errors import InputError, list_names
from surveydesk.formats.builder import JobBuilder
from surveydesk.formats.lists.layout import find_listings
from surveydesk.formats.lists.level_book import add_level_book, is_level_book
from surveydesk.formats.lists.observation_list import add_observations
from surveydesk.formats.lists.point_list import add_points
from surveydesk.formats.lists.tables import TextTable, read_tables
from surveydesk.formats.lists.traverse_list import add_traverses, is_traverse_list
from surveydesk.formats.options import ReadOptions
from surveydesk.formats.text import release
from surveydesk.progress import Progress
from surveydesk.survey.instruments import Instrument
from surveydesk.survey.job import Job
from surveydesk.survey.settings import Settings
from surveydesk.survey.traverses import Traverse, TraverseBook
from surveydesk.survey.units import Units


def read_lists(data: bytes, name: str, options: ReadOptions, progress: Progress) -> Job:
    built, routes, units = JobBuilder(name, data), list[Traverse](), Units()
    for table in _recognized(read_tables(data, name, options, progress), built, options):
        if is_traverse_list(table):
            found, units = add_traverses(table, built, options, progress)
            routes += found
            continue
        if is_level_book(table, options):
            units = replace(units, length=add_level_book(table, built, options, progress).length)
            continue
        for listing in find_listings(table, options.columns):
            if listing.holds_points:
                stated = add_points(listing, built, options, progress)
                units = replace(units, order=stated.order)
            else:
                stated = add_observations(listing, built, options, progress)
                units = replace(units, angle=stated.angle)
            if stated.length != "m":
                units = replace(units, length=stated.length)
            release(listing.table.rows)
        release(table.rows)
    named = [name for name in dict.fromkeys(built.cells["instrument"].values()) if name != Instrument.name]
    if named:
        built.remark(f"The instruments {list_names(named)} get the usual accuracy, unless the job has one for them.")
    job = built.job(Settings(units=units, instruments=(Instrument(), *map(Instrument, named))))
    return replace(job, traverses=TraverseBook(tuple(routes)))


def is_field_book(table: TextTable, options: ReadOptions) -> bool:
    """Traverses and level books have readers of their own, and hold no plain lists."""
    return is_traverse_list(table) or is_level_book(table, options)


def _recognized(tables: list[TextTable], built: JobBuilder, options: ReadOptions) -> list[TextTable]:
    """A workbook may have sheets of notes beside its lists."""
    if len(tables) == 1:
        return tables
    kept = []
    for table in tables:
        if is_field_book(table, options) or any(any(each.fields) for each in find_listings(table, options.columns)):
            kept.append(table)
        else:
            built.remark(f"No list is recognized in {table.name}, so it is passed over.")
    if not kept:
        raise InputError("No sheet holds a list. Give it a header such as “name, east, north, height”.", built.name)
    return kept
