"""What the columns of a list are called, and the units that their headings state."""

import re
import unicodedata
from functools import lru_cache

from surveydesk.survey.kinds import Kind

_SD = (
    "sd|s|m|sigma|σ|std|stdev|stddev|stdv|stderr|stderror|standarderror|standarddeviation|stddeviation|accuracy|"
    "precision|uncertainty|rms|se|stdabw|standardabweichung|genauigkeit|ecarttype"
)
FROM_HORIZON = ("elevationangle", "angleofelevation", "altitudeangle", "inclination", "hohenwinkel")

KIND_WORDS = {
    Kind.DIRECTION: "direction dir dn hz ha hangle hzangle horizontalcircle horizontaldirection horizontalreading "
    "circle reading circlereading horizcircle hzcircle hcr hzdirection hzdir hzreading horizdirection richtung "
    "horizontalrichtung lecture pravac smer smjer kierunek направление",
    Kind.ANGLE: "angle a ang horizontalangle horizangle angleright ar includedangle anglehorizontal winkel "
    "horizontalwinkel brechungswinkel ugao kot kut uhel kat угол",
    Kind.AZIMUTH: "azimuth az azi b bearing brg wcb azimut richtungswinkel gisement smernik азимут",
    Kind.DISTANCE: "distance d dist hd hdist hdistance hzdist hzdistance hordist horizdist horizontaldistance "
    "horizontaldist horizdistance distancehoriz disthoriz horizontal strecke distanz "
    "entfernung horizontalstrecke horizontaldistanz "
    "distancehorizontale distancia duzina duljina dolzina delka dlzka odległosc расстояние",
    Kind.SLOPE_DISTANCE: "slopedistance slopedist slope sdist sdistance slant slantdistance spatialdistance "
    "schragstrecke schragdistanz distanceinclinee kosaduzina sikmadelka",
    Kind.ZENITH: "zenith zenithangle zen za ze z v vz va zangle verticalangle vertangle zenit zenithdistance "
    "vangle vcr verticalcircle zenitwinkel zenitdistanz vertikalwinkel anglevertical anglezenithal zenitovyuhel "
    + " ".join(FROM_HORIZON),
    Kind.HEIGHT_DIFFERENCE: "heightdifference heightdiff dh deltah δh hdiff level levelling leveling lev rise "
    "vd vdist vertdist verticaldistance "
    "elevationdifference elevdiff risefall deltaz δz hohenunterschied hohendifferenz denivelee visinskarazlika "
    "prevyseni przewyzszenie превышение",
    Kind.VECTOR_EAST: "vectoreast de deast deltae deltaeast δe",
    Kind.VECTOR_NORTH: "vectornorth dnorth deltan deltanorth δn",
    Kind.VECTOR_HEIGHT: "vectorheight du dup deltau δu",
    Kind.EAST: "east easting",
    Kind.NORTH: "north northing",
    Kind.HEIGHT: "height elevation",
}
KINDS = {word: kind for kind, words in KIND_WORDS.items() for word in words.split()}
KINDS |= {"sd": Kind.SLOPE_DISTANCE, "length": Kind.DISTANCE}
WIDE_KINDS = {kind.key: kind for kind in Kind if kind < Kind.EAST}
"""The kinds that may have a column of their own."""
TWO_FACED = (Kind.DIRECTION, Kind.ANGLE, Kind.ZENITH, Kind.DISTANCE, Kind.SLOPE_DISTANCE)
FACE_TWO = "_face_2"
"""Ends the field of a column that holds the readings of face two."""

_NOTE = "note notes description desc descr code remark remarks comment comments rawdescription featurecode kod opis"
_NOTE += " bemerkung beschreibung remarque napomena opomba poznamka popis uwagi примечание"
_ENABLED = "enabled use used on active"
_POINT_WORDS = {
    "name": "name point pointname pointid pointno pointnumber pointnr id pt ptid ptno ptname pnt p no nr num number "
    "pn station stn mark label punkt punktnummer punktnr pktnr tacka tocka taskas bod punto nom matricule numero "
    "nummer pkt broj cislo cislobodu nazwa numer точка пункт имя номер",
    "east": "east e easting eastings ost rechtswert rechts este est istok vzhod vychod wschod восток",
    "north": "north n northing northings nord hochwert hoch norte sever sjever połnoc север",
    "x": "x",
    "y": "y",
    "height": "height h z elevation elev el ht level rl reducedlevel altitude alt hohe visina kota cota "
    "orthoheight orthometricheight hoehe hauteur vyska wysokosc высота отметка",
    "role": "role status fix fixed control type held constraint known planrole rolle statut fest",
    "role_height": "roleheight heightrole roleh rolez fixheight fixedheight fixh fixz",
    "role_east": "roleeast fixeast fixedeast fixede",
    "role_north": "rolenorth fixnorth fixednorth fixedn",
    "note": _NOTE + " d",
    "enabled": _ENABLED,
}
_OBSERVATION_WORDS = {
    "kind": "kind type obstype observationtype observation obs measurementtype quantity typ art tip tipo vrsta "
    "druh rodzaj тип",
    "station": "station at stn sta occupied occupy setup stationid stationname atpoint standpunkt stanica stajaliste "
    "occ vertex instrumentstation stojisce stanovisko stanowisko estacion станция",
    "from": "from frompoint fromstation fromid frompt von od от",
    "backsight": "backsight bs back backpoint ro ruckblick",
    "target": "target to fs foresight fore topoint tostation toid topt point pointid targetid targetpoint pt ziel "
    "zielpunkt nach do vizura tgt sighted vorblick vers vise pointvise cible cil ciel cel цель до",
    "value": "value val obsvalue result observed observedvalue measured measuredvalue measurement "
    "wert messwert valeur mesure valor vrednost vrijednost hodnota wartosc значение",
    "unit": "unit units",
    "sd_unit": "sdunit sdunits sigmaunit",
    "instrument_height": "instrumentheight hi ih instheight instht instrumentht heightofinstrument fromdh hinst "
    "instrumentenhohe hauteurinstrument visinainstrumenta vyskapristroje",
    "target_height": "targetheight ht th hr rh rodheight prismheight reflectorheight heightoftarget todh rod "
    "htarget hrefl tgtheight tgtht targetht rodht prismht poleht poleheight "
    "zielhohe reflektorhohe hauteurprisme visinasignala vyskacile",
    "length": "length len l sectionlength levelledlength km lange longueur",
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
POINT_HEADINGS |= {
    word: axis
    for axis in ("east", "north")
    for letter in "xy"
    for name in (axis, axis[0], axis + "ing")
    for word in (letter + name, name + letter)
}
OBSERVATION_HEADINGS = _with_sds(_OBSERVATION_WORDS, {key: KIND_WORDS[kind] for key, kind in WIDE_KINDS.items()})
OBSERVATION_HEADINGS |= {"dn": "vector_north", "dz": "height_difference", "sd": "sd", "s": "sd"}
POINT_FIELDS = tuple(dict.fromkeys([*_POINT_WORDS, *POINT_HEADINGS.values()]))
OBSERVATION_FIELDS = tuple(
    field
    for field in dict.fromkeys([*_OBSERVATION_WORDS, *WIDE_KINDS, *OBSERVATION_HEADINGS.values()])
    if field != "from"
) + tuple(kind.key + FACE_TWO for kind in TWO_FACED)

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
    "radians": "rad radian radians",
    "unread": "yd yard yards inch inches mi mile miles chain chains link links mil mils "
    "ccw anticlockwise counterclockwise",
    "dms": "dms °′′′ °'\" °′″",
    "packed": "packed dddmmss ddmmss dmmss",
    "seconds": "sec secs seconds arcsec arcseconds \" ″ ′′ '' s",
}
UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_LENGTHS = ("m", "mm", "cm", "km", "ft", "usft")
_UNIT_PADDING = ("in", "u", "s", "us", "survey", "int", "intl", "international", "decimal", "dec", "arc", "of")
_SPELLINGS = str.maketrans({"σ": "sd ", "Σ": "sd ", "\uff08": "(", "\uff09": ")", "\uff3b": "[", "\uff3d": "]"})
_BRACKETED = re.compile(r"(.*?)[\[(]([^\[(]*)[\])]\s*", re.DOTALL)
_TRAILING = re.compile(r"(.*\w)(?:\s+in\s+|[\s_/,]+)(\S+)", re.DOTALL)
_PADDING = re.compile(r"^(?:grid|local|observed|measured|obs|mean)|(?:point|name|number|value|pt|id|no)$")


@lru_cache(1000)
def plain_word(text: str) -> str:
    """Without case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text[:80].casefold())))


def kind_named(text: str) -> Kind | None:
    word = plain_word(text)
    return KINDS.get(word, KINDS.get(_unpadded(word.removesuffix("s"))))


def _unpadded(word: str) -> str:
    """The heart of "Grid Northing" or "Measured distance". Very short ones would match by chance."""
    bare = _PADDING.sub("", word)
    return bare if len(bare) > 2 else word


@lru_cache(1000)
def unit_named(text: str) -> str:
    """The unit that a text such as "[US ft]" names, or nothing."""
    return UNITS.get(re.sub(r"[\s\[\]().-]", "", text[:40].casefold()), "")


def _two_units(text: str) -> str:
    """A column of both angles and lengths may be headed "[mm / mgon]". This gives "mgon/mm"."""
    units = sorted(map(unit_named, re.split(r"[/,;|]| or ", text)), key=_LENGTHS.__contains__)
    return "/".join(units) if all(units) and [unit in _LENGTHS for unit in units] == [False, True] else ""


def _bracket(text: str) -> tuple[str, str]:
    """The unit in a heading's brackets, and what else they say: "m, slope" gives "m" and "slope"."""
    if unit := unit_named(text) or _two_units(text):
        return unit, ""
    words = re.findall(r"[^\W_]+", text.casefold())
    units = {word: UNITS[word] for word in words if word in UNITS and word not in ("s", "g")}
    if len({*units.values()}) != 1:
        return "", plain_word(text)
    unit = next(iter(units.values()))
    rest = "".join(word for word in words if word not in units and word not in _UNIT_PADDING)
    return "usft" if unit == "ft" and {"us", "u", "survey"} & {*words} else unit, rest


def _qualified(word: str, rest: str) -> str:
    """What "Distance (slope)" or "Height (target)" is called in one word; nothing if the brackets tell nothing."""
    if rest in ("sd", "hd") and KINDS.get(word) in (Kind.DISTANCE, Kind.SLOPE_DISTANCE):
        return "slopedistance" if rest == "sd" else rest
    if word == "angle" and rest in ("left", "zenith", "za", "azimuth", "bearing"):
        return "angleleft" if rest == "left" else rest
    known = (each for each in (rest + word, word + rest) if each in POINT_HEADINGS or each in OBSERVATION_HEADINGS)
    return next(known, "") if word and rest and (len(word + rest) > 3 or rest == "sd") else ""


def unread_brackets(heading: str) -> bool:
    """Whether a heading's brackets say more than is understood."""
    bracketed = _BRACKETED.fullmatch(heading[:80].translate(_SPELLINGS))
    rest = _bracket(bracketed[2])[1] if bracketed else ""
    known = rest in KINDS or rest in POINT_HEADINGS or rest in OBSERVATION_HEADINGS
    return bool(bracketed and rest and not known and not _qualified(plain_word(bracketed[1]), rest))


@lru_cache(1000)
def split_heading(heading: str) -> tuple[tuple[str, str], ...]:
    """The plain readings of a heading, and then those without its padding."""
    readings = plain_readings(heading)
    return (*readings, *((_unpadded(word), unit) for word, unit in readings))


@lru_cache(1000)
def plain_readings(heading: str) -> tuple[tuple[str, str], ...]:
    """The ways to read a heading as a word and a unit: "Easting (m)", "east_m", "X (north)"."""
    heading = heading[:80].translate(_SPELLINGS)
    readings = [(plain_word(heading), "")]
    if bracketed := _BRACKETED.fullmatch(heading):
        word, (unit, inside) = plain_word(bracketed[1]), _bracket(bracketed[2])
        readings = [(_qualified(word, inside) or word, unit), *readings]
        if word in ("x", "y") and POINT_HEADINGS.get(inside) in ("east", "north"):
            readings.insert(0, (inside, ""))
    elif (trailing := _TRAILING.fullmatch(heading)) and (unit := unit_named(trailing[2])):
        readings.append((plain_word(trailing[1]), unit))
    elif readings[0][0] == "km":
        readings = [("km", "km")]
    return tuple((re.sub("coordinate|coord|koordinate", "", word), unit) for word, unit in readings)
