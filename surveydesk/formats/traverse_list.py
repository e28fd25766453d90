"""Field books of traverses as a list: a line for each backsight, station and closing sight."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, product
from pathlib import Path

from surveydesk.formats.builder import JobBuilder, PointDraft
from surveydesk.formats.cells import ANGLE_SIZES, plain_angle_notation, read_angle, read_measure
from surveydesk.formats.headings import POINT_HEADINGS, plain_word, split_heading
from surveydesk.formats.layout import Listing, below_header
from surveydesk.formats.list_reader import ListReader
from surveydesk.formats.options import PlainAngles, ReadOptions
from surveydesk.formats.point_list import add_point, plan_fields
from surveydesk.formats.spreadsheet import Cell, Sheet, write_sheets
from surveydesk.formats.tables import TextTable
from surveydesk.progress import Progress, quiet
from surveydesk.survey.job import Job
from surveydesk.survey.observations import HELD_ANGLE_SD
from surveydesk.survey.points import Role
from surveydesk.survey.traverses import Side, Traverse
from surveydesk.survey.units import Units
from surveydesk.traverse.booking import KINDS
from surveydesk.traverse.field_book import QUANTITIES, FieldBooks, ends_of
