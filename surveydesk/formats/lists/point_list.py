"""Lists of points."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from surveydesk.errors import InputError
from surveydesk.formats.builder import JobBuilder, PointDraft
from surveydesk.formats.lists.common import NO, YES, ListReader
from surveydesk.formats.lists.headings import POINT_HEADINGS, plain_readings, plain_word
from surveydesk.formats.lists.layout import Listing
from surveydesk.formats.options import Question, ReadOptions
from surveydesk.progress import Progress
from surveydesk.survey.points import AXES, Role
from surveydesk.survey.units import AxisOrder, Units

_NUMERIC = (*AXES, "x", "y", "sd", "sd_east", "sd_north", "sd_height", "sd_x", "sd_y")
_DECIMAL = re.compile(r"[-+−]?\d+[.,]\d+(?:[eE][-+]?\d+)?$|[-+−NSEW ]{0,2}\d+ ?°")
_PLAIN_DECIMAL = re.compile(r"-?\d+[.,]\d+", re.ASCII)
_PLAN_FIELDS = {"east", "north", "x", "y"}
_SAMPLE = 1000
NULL_HEIGHT = "A height such as -9999 stands for none, and is passed over."
_ROLE_WORDS = {
    Role.FIXED: "fixed fix f held hold known control given reference base fest festpunkt bekannt fixe connu dana "
    "data dani poznata pevny dany stały исходный " + " ".join(YES),
    Role.NEW: "new free unknown adjust adjusted adj approximate approx float provisional estimated "
    "neu neupunkt nouveau "
    "inconnu libre nova novi novy urcovany nowy определяемый " + " ".join(NO),
    Role.WEIGHTED: "weighted w observed stochastic",
    Role.DATUM: "datum constrained",
    Role.UNUSED: "unused",
}
_ROLES = {plain_word(word): role for role, words in _ROLE_WORDS.items() for word in words.split()}
_FIXED_AXES = {
    **dict.fromkeys(("xy", "en", "ne", "2d", "plan", "horizontal", "position"), (True, True, False)),
    **dict.fromkeys(("z", "h", "1d", "height", "vertical", "benchmark"), (False, False, True)),
    **dict.fromkeys(("xyz", "enh", "neh", "enz", "nez", "3d"), (True, True, True)),
}


def add_points(listing: Listing, built: JobBuilder, options: ReadOptions, progress: Progress) -> Units:
    """Returns the units in which the list is written."""
    if not options.columns and not any(field.startswith("role") for field in listing.fields):
        listing = _with_found_roles(listing)
    if "role" in listing.fields and not any(_known_role(cell) for cell in set(listing.cells("role")) if cell):
        # "Type" or "status" may just as well describe the mark.
        word = plain_word(listing.header[listing.fields.index("role")]) if listing.header else "role"
        if word in ("type", "status"):
            spare = "" if "note" in listing.fields else "note"
            listing = replace(listing, fields=tuple(spare if field == "role" else field for field in listing.fields))
    reader = ListReader(listing, _NUMERIC, built, options, progress)
    _ask_about_unused(reader)
    axes, order = plan_fields(listing, options)
    east, north, heights = (reader.lengths(field) for field in (*axes, "height"))
    _refuse_shifted_rows(reader)
    _remark_on_codes_as_heights(reader)
    size = reader.length_size("height")
    for row in (row for row, height in enumerate(heights) if height < -250 and is_null_height(height / size)):
        heights[row] = math.nan
        built.remark(NULL_HEIGHT, reader.lines[row])
    coordinates = zip(east, north, heights, strict=True)
    sd_fields = [f"sd_{field}" for field in (*axes, "height")]
    sds = zip(*(_sds(reader, field if field in listing.fields else "sd") for field in sd_fields), strict=True)
    rows = zip(listing.texts("name"), coordinates, sds, _roles(reader), reader.notes(), reader.switches(), strict=True)
    for row, (name, position, sd, roles, note, enabled) in enumerate(rows):
        if not name:
            raise reader.error("The point has no name. Give it one.", row)
        if math.isnan(position[0]) != math.isnan(position[1]):
            raise reader.error(f"{name} has only one of its two plan coordinates. Give both or neither.", row)
        draft = PointDraft(reader.lines[row], 0, list(position), [], sd, note, enabled)
        draft.roles = roles or assumed_roles(position, sd, built, options)
        draft.roles = [_possible(*each) for each in zip(draft.roles, position, sd, strict=True)]
        if roles and Role.FIXED in roles and all(map(math.isnan, position)):
            raise reader.error(f"{name} is fixed but has no coordinates. Give them, or make it a new point.", row)
        add_point(built, name, draft, reader.name)
    return Units("gon", reader.length_unit, order)


def is_null_height(height: float) -> bool:
    return round(height, 6) in (-999, -9999, -99999, -999999, -999.999, -9999.999, -99999.999, -9999.99, -99999.99)


def _refuse_shifted_rows(reader: ListReader) -> None:
    """Where spaces separate, a name such as "BM 1" pushes its coordinates one column on."""
    listing = reader.listing
    if listing.table.separator != " " or listing.fields[0] != "name" or not {*listing.fields[1:3]} <= _PLAN_FIELDS:
        return
    numbers = [[cell.replace(",", ".") for cell in row[1:4]] for row in listing.table.rows[:_SAMPLE]]
    usual = [[*map(float, row[:2])] for row in numbers if len(row) > 1 and all(map(_PLAIN_DECIMAL.fullmatch, row[:2]))]
    if not usual:
        return
    middle = [median(axis) for axis in zip(*usual, strict=True)]
    for row, cells in enumerate(listing.table.rows):
        if len(cells) > 3 and cells[1].isdecimal() and all(map(_PLAIN_DECIMAL.fullmatch, cells[2:4])):
            first, second, third = (float(cell.replace(",", ".")) for cell in cells[1:4])
            if abs(second - middle[0]) < abs(first - middle[0]) and abs(third - middle[1]) < abs(second - middle[1]):
                cure = "Put it in double quotes, or separate the columns with commas or tabs."
                raise reader.error(f"The name “{cells[0][:40]} {cells[1][:20]}” seems to hold a space. {cure}", row)


def _remark_on_codes_as_heights(reader: ListReader) -> None:
    """Where spaces separate, a missing height lets a numeric code slip into its column."""
    listing = reader.listing
    if listing.table.separator != " " or "height" not in listing.fields:
        return
    place, rows = listing.fields.index("height"), listing.table.rows
    if any(len(cells) > place + 1 and _PLAIN_DECIMAL.fullmatch(cells[place]) for cells in rows):
        for line, cells in zip(reader.lines, rows, strict=True):
            if len(cells) == place + 1 and cells[place].isdecimal():
                reader.built.remark("The last number is taken as a height. If it is a code, add a height of “-”.", line)


def _ask_about_unused(reader: ListReader) -> None:
    """Of "h" and "H", only the user knows which counts. And a column "Free" says which points are no control."""
    listing, unused = reader.listing, reader.unused_columns()
    if not {"east", "x"} & {*listing.fields}:
        # A field book with unknown headings also has names and heights.
        numeric = [place for place in unused if any(map(_DECIMAL.match, listing.table.column(place)))]
        if len(numeric) > 1:
            cure = "give it a heading such as “east”, “north”, “direction” or “distance”"
            reader.ask_about(numeric[0], "is not understood, which leaves only a list of heights", cure)
    for place in unused:
        words = [word for word, _ in plain_readings(listing.heading(place))]
        cells = {plain_word(cell) for cell in set(listing.table.column(place))} - {""}
        if "height" in listing.fields and "height" in map(POINT_HEADINGS.get, words):
            reader.ask_about(place, "is a second column of heights", "remove the one that does not count")
        elif (_PLAN_FIELDS & {*listing.fields}) & {*map(POINT_HEADINGS.get, words)} and _comes_twice(listing):
            reader.ask_about(place, "belongs to a second pair of coordinates", "give each list a sheet or a file")
        elif _ROLES.get(words[0]) == Role.NEW and cells <= YES | NO and "role" not in listing.fields:
            reader.ask_about(place, "seems to say which points are new", "write “fixed” or “new” in its cells")


def _comes_twice(listing: Listing) -> bool:
    """Both plan coordinates: a second "N" alone may be the geoid's height."""
    meant = [POINT_HEADINGS.get(plain_readings(heading)[0][0]) for heading in listing.header]
    return all(meant.count(field) > 1 for field in _PLAN_FIELDS & {*listing.fields})


def _with_found_roles(listing: Listing) -> Listing:
    """A column that says "fixed" or "new" all the way down holds roles, whatever it is called."""
    for place, field in enumerate(listing.fields):
        if field not in ("", "note"):
            continue
        words = {_role_word(cell) for cell in set(listing.table.column(place))} - {""}
        roles = {_ROLES.get(word) for word in words}
        spelt_out = all(len(word) > 2 and word not in YES | NO for word in words)
        # One word among descriptions may be the code of a mark, such as "control".
        telling = spelt_out and (len(roles) > 1 or not field)
        named = re.search("fix|control|known|held", plain_word(listing.heading(place)))
        if Role.FIXED in roles and None not in roles and (telling or named):
            return replace(listing, fields=(*listing.fields[:place], "role", *listing.fields[place + 1 :]))
    return listing


def _role_word(cell: str) -> str:
    return plain_word(cell).removesuffix("point")


def add_point(built: JobBuilder, name: str, draft: PointDraft, file: str) -> None:
    """A name may come twice only with the same coordinates, or with others that the first lacks."""
    first = built.points.get(name)
    if first is None:
        built.point(name, draft.line)
        built.points[name] = draft
        return
    if any(abs(old - new) > 1e-9 for old, new in zip(first.coordinates, draft.coordinates, strict=True)):
        message = f"{name} is already on line {first.line}, with other coordinates. Rename or remove the duplicate."
        raise InputError(message, file, draft.line)
    built.remark("The point is listed twice, and is taken once.", draft.line)
    sds = list(first.sds)
    for axis, value in enumerate(draft.coordinates):
        if not math.isnan(value) and (math.isnan(first.coordinates[axis]) or first.roles[axis] == Role.NEW):
            first.coordinates[axis], first.roles[axis], sds[axis] = value, draft.roles[axis], draft.sds[axis]
    first.sds = sds


def assumed_roles(
    position: Sequence[float], sds: Sequence[float], built: JobBuilder, options: ReadOptions
) -> list[int]:
    """Of a point whose file says nothing of roles."""
    if options.role:
        return [Role[options.role.upper()]] * 3
    if not all(map(math.isnan, position)):
        how = "weighted by their standard deviations" if any(sd > 0 for sd in sds) else "held fixed"
        built.remark(f"It does not say which points are control, so the coordinates that it gives are {how}.")
    return [Role.WEIGHTED if sd > 0 else Role.FIXED for sd in sds]


def _possible(role: int, value: float, sd: float) -> int:
    """A fixed point without a height is fixed in plan only."""
    if math.isnan(value) and role in (Role.FIXED, Role.WEIGHTED):
        return Role.NEW
    return Role.FIXED if role == Role.WEIGHTED and sd == 0 else role


def plan_fields(listing: Listing, options: ReadOptions) -> tuple[tuple[str, str], AxisOrder]:
    """The fields that hold east and north, and the order in which to show them."""
    fields = listing.fields
    if "east" in fields:
        return ("east", "north"), "EN" if fields.index("east") < fields.index("north") else "NE"
    if "x" not in fields:
        return ("east", "north"), options.order or "EN"
    if options.order is None:
        if listing.header:
            question, choices = "Is X east or north?", {"EN": "X is east", "NE": "X is north"}
        else:
            question = "The list has no header. Does east or north come first?"
            choices = {"EN": "east first, PENZD", "NE": "north first, PNEZD"}
        raise Question(question, "order", choices, listing.table.name)
    return (("x", "y") if options.order == "EN" else ("y", "x")), options.order


def _sds(reader: ListReader, field: str) -> list[float]:
    sds = reader.lengths(field)
    for row, sd in enumerate(sds):
        if sd < 0:
            raise reader.error("A standard deviation is negative. Give a positive one.", row)
    if not reader.listing.unit(field):
        cells = reader.listing.cells(field)
        if reader.options.length_sd == "mm":
            size = 0.001 / reader.length_size(field)
            return [sd * size if cell[-1:].isdigit() else sd for sd, cell in zip(sds, cells, strict=True)]
        if not reader.options.length_sd and sum(sd >= 1 for sd in sds) > sum(sd < 1 for sd in sds):
            reader.built.remark("Standard deviations are taken in the unit of the coordinates. If not, state [mm].")
    return sds


def _known_role(cell: str) -> bool:
    return cell.strip("!*") == "" or _role_word(cell) in _ROLES or _fixed_axes(cell) is not None


def _fixed_axes(cell: str) -> tuple[bool, bool, bool] | None:
    word = plain_word(cell)
    return _FIXED_AXES.get(word.replace("fixed", "").replace("fix", "").removeprefix("in"))


def _cell_roles(cell: str) -> list[int]:
    if not _known_role(cell):
        raise ValueError(f"“{cell[:40]}” is not a role. Write fixed, weighted, datum or new.")
    if axes := _fixed_axes(cell):
        return [Role.FIXED if fixed else Role.NEW for fixed in axes]
    return [Role.FIXED if "!" in cell else _ROLES.get(_role_word(cell), Role.NEW)] * 3


def _roles(reader: ListReader) -> list[list[int]]:
    """Empty for each row if the list has no column of roles."""
    fields = reader.listing.fields
    if not any(field.startswith("role") for field in fields):
        return [[]] * len(reader.lines)
    general = reader.parsed("role", _cell_roles)
    columns = [reader.parsed(f"role_{axis}", _cell_roles) if f"role_{axis}" in fields else general for axis in AXES]
    return [[east[0], north[1], height[2]] for east, north, height in zip(*columns, strict=True)]
