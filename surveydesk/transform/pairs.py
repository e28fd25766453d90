"""Which source point belongs to which target point."""

from collections import Counter
from collections.abc import Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np

from surveydesk.arrays import Bools, Ints, Texts
from surveydesk.errors import InputError, list_names
from surveydesk.survey.transformation import Pairing

_MOST_SEARCHED = 100_000


class Pairs(NamedTuple):
    """Rows of the two sides, in the order of the target."""

    source: Ints
    target: Ints
    common: Bools

    def take(self, which: Bools) -> "Pairs":
        return Pairs(self.source[which], self.target[which], self.common[which])


def partners_of(source_names: Texts, target_names: Texts, pairings: Sequence[Pairing]) -> Pairs:
    """A row for every target point. Its source row is -1 where it has no partner."""
    chosen = {each.target: each for each in pairings}
    wanted, common = target_names.tolist(), np.ones(len(target_names), bool)
    if chosen:
        present = set(wanted)
        taken = {each.source for each in pairings if each.target in present}
        common[:] = [name not in chosen or chosen[name].common for name in wanted]
        wanted = [chosen[name].source if name in chosen else "" if name in taken else name for name in wanted]
    # Looking the long source list up in the short target list spares a dictionary of a million names.
    places = {name: place for place, name in enumerate(dict.fromkeys(wanted)) if name}
    found = np.fromiter(map(places.get, source_names, repeat(-1)), np.int64, len(source_names))
    row_by_place = np.full(len(wanted) + 1, -1)
    row_by_place[found[found >= 0]] = np.flatnonzero(found >= 0)
    rows = row_by_place[np.fromiter(map(places.get, wanted, repeat(-1)), np.int64, len(wanted))]
    return Pairs(rows, np.arange(len(wanted)), common)


def nearly_paired(source_names: Texts, target_names: Texts, pairs: Pairs) -> list[tuple[str, str]]:
    """Points with no partner whose names differ only in case, spaces or leading zeros."""

    def plain(name: str) -> str:
        return name.casefold().replace(" ", "").lstrip("0")

    targets = {plain(name): name for name in np.delete(target_names, pairs.target).tolist() if plain(name)}
    if not targets or len(source_names) > _MOST_SEARCHED:
        return []
    alike = ((name, targets.get(plain(name), name)) for name in np.delete(source_names, pairs.source).tolist())
    return [(source, target) for source, target in alike if source != target]


def pairs_of(source_names: Texts, target_names: Texts, pairings: Sequence[Pairing]) -> Pairs:
    partners = partners_of(source_names, target_names, pairings)
    pairs = partners.take(partners.source >= 0)
    if twice := [name for name, count in Counter(source_names[pairs.source].tolist()).items() if count > 1]:
        raise InputError(f"The source point {list_names(twice)} is paired with several target points. Keep one pair.")
    return pairs
