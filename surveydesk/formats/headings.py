"""What the columns of a list are called, and the units that their headings state."""

import re
import unicodedata
from functools import lru_cache

from surveydesk.survey.kinds import Kind

_SD = "sd|s|m|sigma|σ|std|stdev|stddev|stdv|stderr|standarddeviation|accuracy|precision|rms|se"

KIND_WORDS = {
    Kind.DIRECTION: "direction dir dn hz ha hzangle horizontalcircle horizontaldirection horizontalreading circle "
    "reading richtung pravac smer",
    Kind.ANGLE: "angle a ang horizontalangle horizangle angleright ar winkel ugao kot",
    Kind.AZIMUTH: "azimuth az azi b bearing brg azimut",
    Kind.DISTANCE: "distance d dist hd hdist hdistance hzdist hzdistance hordist horizdist horizontaldistance "
    "horizontaldist horizdistance horizontal strecke distanz duzina dolzina",
    Kind.SLOPE_DISTANCE: "slopedistance slopedist slope sdist sdistance slant slantdistance schragstrecke",
    Kind.ZENITH: "zenith zenithangle zen za ze z v vz va zangle verticalangle vertangle zenit zenithdistance",
    Kind.HEIGHT_DIFFERENCE: "heightdifference heightdiff dh deltah δh hdiff level levelling leveling lev rise "
    "elevationdifference elevdiff hohenunterschied",
    Kind.VECTOR_EAST: "vectoreast de deast deltae deltaeast δe",
    Kind.VECTOR_NORTH: "vectornorth dnorth deltan deltanorth δn",
    Kind.VECTOR_HEIGHT: "vectorheight du dup deltau δu",
    Kind.EAST: "east easting",
    Kind.NORTH: "north northing",
    Kind.HEIGHT: "height elevation",
}
KINDS = {word: kind for kind, words in KIND_WORDS.items() for word in words.split()}
WIDE_KINDS = {kind.key: kind for kind in Kind if kind < Kind.EAST}
"""The kinds that may have a column of their own."""

_NOTE = "note notes description desc descr code remark remarks comment comments rawdescription featurecode kod opis"
_ENABLED = "enabled use used on active"
_POINT_WORDS = {
    "name": "name point pointname pointid pointno pointnumber pointnr id pt ptid ptno ptname pnt p no nr num number "
    "pn station stn mark label punkt punktnummer punktnr pktnr tacka tocka taskas bod punto nom",
    "east": "east e easting eastings ost rechtswert rechts este est",
    "north": "north n northing northings nord hochwert hoch norte",
    "x": "x",
    "y": "y",
    "height": "height h z elevation elev el ht level rl reducedlevel altitude alt hohe visina kota cota "
    "orthoheight orthometricheight",
    "role": "role status fix fixed control type held constraint known planrole",
    "role_height": "roleheight heightrole roleh rolez fixheight fixedheight fixh fixz",
    "role_east": "roleeast",
    "role_north": "rolenorth",
    "note": _NOTE + " d",
    "enabled": _ENABLED,
}
_OBSERVATION_WORDS = {
    "kind": "kind type obstype observationtype observation obs measurementtype typ art",
    "station": "station at stn sta occupied occupy setup stationid stationname atpoint standpunkt stanica stajaliste",
    "from": "from frompoint fromstation fromid frompt von od",
    "backsight": "backsight bs back backpoint",
    "target": "target to fs foresight fore topoint tostation toid topt point pointid targetid targetpoint pt ziel "
    "zielpunkt nach do vizura",
    "value": "value val observed observedvalue measured measuredvalue measurement wert messwert",
    "unit": "unit units",
    "sd_unit": "sdunit sdunits sigmaunit",
    "instrument_height": "instrumentheight hi ih instheight heightofinstrument fromdh",
    "target_height": "targetheight ht th hr rh rodheight prismheight reflectorheight heightoftarget todh",
    "length": "length len l sectionlength levelledlength",
    "set": "set setno setnumber round series satz",
    "face": "face lage",
    "instrument": "instrument inst",
    "note": _NOTE,
    "enabled": _ENABLED,
}


def _with_sds(words: dict[str, str], measured: dict[str, str]) -> dict[str, str]:
    fields = dict.fromkeys(_SD.split("|"), "sd")
    del fields["m"], fields["se"]
    for field, names in measured.items():
        for sd in _SD.split("|"):
            fields |= {sd + name: f"sd_{field}" for name in names.split()}
            fields |= {name + sd: f"sd_{field}" for name in names.split() if len(sd) > 1 and sd != "se"}
    return fields | {word: field for field, names in (measured | words).items() for word in names.split()}


POINT_HEADINGS = _with_sds(_POINT_WORDS, {axis: _POINT_WORDS[axis] for axis in ("east", "north", "x", "y", "height")})
OBSERVATION_HEADINGS = _with_sds(_OBSERVATION_WORDS, {key: KIND_WORDS[kind] for key, kind in WIDE_KINDS.items()})
OBSERVATION_HEADINGS |= {"dn": "vector_north", "dz": "height_difference", "sd": "sd", "s": "sd"}
POINT_FIELDS = tuple(dict.fromkeys([*_POINT_WORDS, *POINT_HEADINGS.values()]))
OBSERVATION_FIELDS = tuple(
    field
    for field in dict.fromkeys([*_OBSERVATION_WORDS, *WIDE_KINDS, *OBSERVATION_HEADINGS.values()])
    if field != "from"
)

_UNIT_WORDS = {
    "m": "m metre metres meter meters",
    "mm": "mm",
    "cm": "cm",
    "km": "km",
    "ft": "ft feet foot ift",
    "usft": "usft ftus sft usfeet ussurveyfeet",
    "gon": "gon gons g grad grads",
    "mgon": "mgon",
    "cc": "cc",
    "degrees": "deg degree degrees ° dd decimaldegrees",
    "dms": "dms °′′′ °'\" °′″",
    "packed": "packed dddmmss ddmmss dmmss",
    "seconds": "sec secs seconds arcsec arcseconds \" ″ ′′ '' s",
}
UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_BRACKETED = re.compile(r"(.*?)[\[(]([^\[(]*)[\])]\s*", re.DOTALL)
_TRAILING = re.compile(r"(.*\w)(?:\s+in\s+|[\s_/,]+)(\S+)", re.DOTALL)


@lru_cache(1000)
def plain_word(text: str) -> str:
    """Without case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text[:80].casefold())))


@lru_cache(1000)
def unit_named(text: str) -> str:
    """The unit that a text such as "[US ft]" names, or nothing."""
    return UNITS.get(re.sub(r"[\s\[\]().-]", "", text[:40].casefold()), "")


@lru_cache(1000)
def split_heading(heading: str) -> tuple[tuple[str, str], ...]:
    """The ways to read a heading as a word and a unit: "Easting (m)", "east_m", "X (north)"."""
    heading = heading[:80].replace("σ", "sd ").replace("Σ", "sd ")
    readings = [(plain_word(heading), "")]
    if bracketed := _BRACKETED.fullmatch(heading):
        word, inside = plain_word(bracketed[1]), plain_word(bracketed[2])
        readings = [(word, unit_named(bracketed[2])), *readings]
        if word in ("x", "y") and POINT_HEADINGS.get(inside) in ("east", "north"):
            readings.insert(0, (inside, ""))
    elif (trailing := _TRAILING.fullmatch(heading)) and (unit := unit_named(trailing[2])):
        readings.append((plain_word(trailing[1]), unit))
    return tuple((re.sub("coordinate|coord|koordinate", "", word), unit) for word, unit in readings)
