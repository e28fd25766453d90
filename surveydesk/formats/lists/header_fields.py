"""What the headings of a list mean beside each other: "SD" is a slope distance in one, and an accuracy in another."""

import re
from collections.abc import Mapping

from surveydesk.formats.lists.face_headings import OF_BOTH_FACES, face_heading, face_pairs
from surveydesk.formats.lists.headings import (
    FACE_TWO,
    OBSERVATION_HEADINGS,
    POINT_HEADINGS,
    TWO_FACED,
    WIDE_KINDS,
    plain_readings,
    split_heading,
)

_PLAN = ({"east", "north"}, {"x", "y"})
_COUNTERS = ("id", "no", "nr", "num", "number")


def named_fields(header: list[str], vocabulary: Mapping[str, str]) -> list[tuple[str, str]]:
    """The field and unit of each heading. "Local east" gives way to a column that is called just "East"."""
    readings = [[each for each in split_heading(cell) if each[0] in vocabulary] for cell in header]
    plain = [bool(own) and own[0] in plain_readings(cell) for own, cell in zip(readings, header, strict=True)]
    found = [(vocabulary[own[0][0]], own[0][1]) if own else ("", "") for own in readings]
    taken = {field for (field, _), is_plain in zip(found, plain, strict=True) if is_plain}
    return [each if is_plain or each[0] not in taken else ("", "") for each, is_plain in zip(found, plain, strict=True)]


def joined_words(header: list[str], width: int, vocabulary: Mapping[str, str]) -> list[str]:
    """Where spaces separate, "Point No" falls into two cells, and would shift the columns after it."""
    header = list(header)
    while len(header) < 100:
        pairs = []
        for place in range(len(header) - 1):
            joined = " ".join(header[place : place + 2])
            field = vocabulary.get(split_heading(joined)[0][0], "")
            if not field and vocabulary is OBSERVATION_HEADINGS and (faced := face_heading(joined)):
                # In "Hz I Hz II", the face belongs to the word before it.
                field = faced[1] if faced[2] == split_heading(header[place])[0][0] else ""
            if field == "name" or (field and len(header) > width):
                # In "East sd East", the "sd" belongs to the word after it.
                trails = POINT_HEADINGS.get(split_heading(header[place + 1])[0][0]) == "sd"
                pairs.append((field.startswith("sd_"), trails, place))
        if not pairs:
            break
        place = min(pairs)[2]
        header[place : place + 2] = [" ".join(header[place : place + 2])]
    return header


def observation_columns(header: list[str]) -> tuple[list[str], list[str]] | None:
    """The fields and their units. A column of face two means what that of face one does."""
    fields, units = map(list, zip(*named_fields(header, OBSERVATION_HEADINGS), strict=True))
    words, pairs = [split_heading(cell)[0][0] for cell in header], face_pairs(header) if any(fields) else {}
    if pairs:
        # The means are formed afresh.
        sighted = {kind.key for kind in TWO_FACED}
        means = [field in sighted and OF_BOTH_FACES.search(word) for field, word in zip(fields, words, strict=True)]
        fields = ["" if mean else field for field, mean in zip(fields, means, strict=True)]
    for one, two in pairs.items():
        first, second = face_heading(header[one]), face_heading(header[two])
        assert first and second
        fields = ["" if field == first[1] else field for field in fields]
        fields[one], words[one], units[one] = first[1], first[2] if first[2] != "horizontal" else "hz", first[3]
        fields[two], words[two], units[two] = "", "", second[3]
    if (settled := _observation_fields(fields, words)) is None:
        return None
    for one, two in pairs.items():
        settled[two] = settled[one] and settled[one] + FACE_TWO
    return settled, units


def point_columns(header: list[str]) -> tuple[list[str], list[str]] | None:
    fields, units = map(list, zip(*named_fields(header, POINT_HEADINGS), strict=True))
    settled = _point_fields(fields, [split_heading(cell)[0][0] for cell in header])
    return (settled, units) if settled else None


def _observation_fields(fields: list[str], words: list[str]) -> list[str] | None:
    fields = _by_neighbours(fields, words)
    renamed = {"from": "backsight" if "station" in fields else "station"}
    if "value" not in fields and "kind" in fields and not WIDE_KINDS.keys() & fields:
        fields = [
            "value" if word in ("observation", "obs") else field for field, word in zip(fields, words, strict=True)
        ]
    if "value" in fields:
        renamed |= {"distance": "length"}
    elif "zenith" in fields and "slope_distance" not in fields and (plain := _plain_distances(fields, words)):
        fields[plain[0]] = "slope_distance"
        renamed |= {"sd_distance": "sd_slope_distance"}
    elif "zenith" in fields and "slope_distance" not in fields and "sd" in words:
        # On an instrument's display SD is the slope distance.
        fields[words.index("sd")] = "slope_distance"
    elif WIDE_KINDS.keys() & fields == {"height_difference", "distance"} and "length" not in fields:
        renamed |= {} if "sd_distance" in fields or "hd" in words else {"distance": "length"}
    if not ({"backsight", "direction"} & {*fields} or {"station", "from"} <= {*fields}):
        renamed |= {"angle": "direction", "sd_angle": "sd_direction"}
    fields = [renamed.get(field, field) for field in fields]
    # A list has one form. What belongs to the other is not read, and must be seen to be passed over.
    unread = WIDE_KINDS.keys() if {"kind", "value"} <= {*fields} else {"value"}
    fields = ["" if field in unread else field for field in fields]
    return fields if is_observation_list(fields) else None


def _plain_distances(fields: list[str], words: list[str]) -> list[int]:
    """The columns of distances that do not call themselves horizontal."""
    places = (place for place, field in enumerate(fields) if field == "distance")
    return [place for place in places if not re.search("^h|hor|hd|hz", words[place])]


def _by_neighbours(fields: list[str], words: list[str]) -> list[str]:
    """The headings that mean another thing beside certain others."""
    fields, present = list(fields), {*fields}
    meant: dict[str, str] = {}
    if not {"station", "from"} & present:
        meant |= {"instrument": "station", "start": "station", "end": "target"}
    elif fields.count("station") > 1 or ("from" in present and "angle" not in present):
        # Beside the stations' names, this is the number of the set-up.
        meant |= {word: "set" for word in words if word.startswith("setup")}
    if {"x", "y"} <= {*words} or {"e", "n"} <= {*words}:
        meant["z"] = ""
    if {"i", "t"} <= {*words}:
        meant |= {"i": "instrument_height", "t": "target_height"}
    if {"kind", "direction"} <= present and "value" not in present and len(WIDE_KINDS.keys() & present) == 1:
        meant["reading"] = "value"
    if "value" not in present and not {"height_difference", "distance"} & present:
        meant |= dict.fromkeys(("length", "len", "lange", "longueur"), "distance")
    if {"horizontal", "vertical"} <= {*words} and {"slope_distance", "sd"} & present and "direction" not in present:
        meant |= {"horizontal": "direction", "vertical": "zenith"}
    if {"left", "right"} <= {*words} and "target" not in present:
        meant |= {"left": "backsight", "right": "target"}
    fields = [meant.get(word, field) for field, word in zip(fields, words, strict=True)]
    if fields.count("unit") == 2 and "sd" in fields and fields[fields.index("sd") + 1 :][:1] == ["unit"]:
        fields[fields.index("sd") + 1] = "sd_unit"
    sds = [place for place, field in enumerate(fields) if field == "sd"]
    has_length = "zenith" not in present or bool({"distance", "slope_distance"} & present)
    if len(sds) > 1 and has_length and all(place and fields[place - 1] in WIDE_KINDS for place in sds):
        for place in sds:
            fields[place] = f"sd_{fields[place - 1]}"
    return fields


def _point_fields(fields: list[str], words: list[str]) -> list[str] | None:
    if {"me", "mn"} <= {*words} and not any(plan <= {*fields} for plan in _PLAN):
        fields[words.index("me")], fields[words.index("mn")] = "east", "north"
    if {"x", "y", "north"} <= {*fields} and "east" not in fields:
        fields[fields.index("north")] = "name"
    if "name" not in fields and (not fields[0] or words[0] == "code") and any(plan <= {*fields} for plan in _PLAN):
        fields[0] = "name"
    names = [word for field, word in zip(fields, words, strict=True) if field == "name"]
    # A running number may stand before the name.
    better = ("name", "pointname", *(("point", "pointid", "pointno", "punkt") if {*names[:1]} & {*_COUNTERS} else ()))
    if len(names) > 1 and (best := next((word for word in better if word in names), None)):
        fields = ["" if field == "name" and word != best else field for field, word in zip(fields, words, strict=True)]
    if fields.count("role") > 1 and "type" in words:
        fields[words.index("type")] = ""
    return fields if is_point_list(fields) else None


def is_observation_list(fields: list[str]) -> bool:
    return {"station", "target"} <= {*fields} and bool({"kind", "value"} <= {*fields} or WIDE_KINDS.keys() & fields)


def is_point_list(fields: list[str]) -> bool:
    if len({"east", "north", "x", "y"} & {*fields}) % 2:
        return False
    return "name" in fields and ("height" in fields or any(plan <= {*fields} for plan in _PLAN))
