"""The attributes of Gama XML: which exist, and how their values are read."""

import math

from surveydesk.formats.xml_stream import Attributes

_KNOWN = {
    "network": "axes-xy angles epoch",
    "parameters": "sigma-apr conf-pr tol-abs sigma-act update-constrained-coordinates algorithm language encoding "
    "angles angular latitude ellipsoid cov-band",
    "points-observations": "distance-stdev direction-stdev angle-stdev zenith-angle-stdev azimuth-stdev",
    "point": "id x y z fix adj extern",
    "obs": "from orientation from_dh extern",
    "vec": "from to dx dy dz from_dh to_dh extern",
    "observation": "from to bs fs rs val stdev dist from_dh to_dh bs_dh fs_dh extern",
}
_NAMES = {tag: frozenset(names.split()) for tag, names in _KNOWN.items()}


def checked(tag: str, attributes: Attributes) -> Attributes:
    """Those that have a value. A misspelt one is refused: its default would silently take its place."""
    if not attributes.keys() <= _NAMES[tag]:
        for key in sorted(attributes.keys() - _NAMES[tag]):
            if ":" not in key and key != "xmlns":
                element = "an observation" if tag == "observation" else f"<{tag}>"
                raise ValueError(f"“{key[:40]}” is not an attribute of {element}. Correct it or remove it.")
    return {key: text for key, text in attributes.items() if text} if "" in attributes.values() else attributes


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if value - value != 0 or "_" in text:
        raise ValueError(f"“{text[:40]}” is not a number. Write it like 1234.567.")
    return value


def positive(text: str, what: str) -> float:
    if (value := number(text)) <= 0:
        raise ValueError(f"{what} is {text.strip()}. Give a value above zero.")
    return value


def point_name(text: str) -> str:
    if name := text.strip():
        return name
    raise ValueError("A point has no name. Give it one.")


def choice(attributes: Attributes, key: str, default: str, other: str) -> str:
    if (chosen := attributes.get(key, default).strip().lower()) not in (default, other):
        raise ValueError(f"{key}=“{chosen[:20]}” is not known. Write {default} or {other}.")
    return chosen
