"""Whether the common points can carry a model at all."""

import numpy as np

from surveydesk.arrays import Floats, Texts
from surveydesk.errors import InputError, count_of, list_names
from surveydesk.survey.transformation import Model
from surveydesk.transform.closed_forms import best_similarity, start_matrix
from surveydesk.transform.slips import figures_differ, slip_in_lists

FEWEST_POINTS: dict[Model, int] = {"rigid": 2, "similarity": 2, "affine": 3, "similarity3d": 3}
SAME_PLACE = 1e-4
SWAPPED = "east and north seem to be swapped in one list"


def check_geometry(model: Model, names: Texts, source: Floats, target: Floats) -> list[str]:
    """Refuse common points that do not determine the model. Return warnings about those that barely do."""
    if len(names) < FEWEST_POINTS[model]:
        listed = f" ({list_names(names)})" if len(names) else ""
        raise InputError(
            f"There are too few common points: {count_of(len(names), 'point')}{listed}, and this model needs "
            f"{FEWEST_POINTS[model]}. Give points the same name in both lists, or pair them by hand."
        )
    given, source, target = (source, target), source - source.mean(axis=0), target - target.mean(axis=0)
    warnings = [*_spread(model, names, source, "source"), *_spread(model, names, target, "target")]
    warnings += _handedness(model, source, target)
    if model != "affine" and best_similarity(source, target)[1] ** 2 * np.sum(source**2) < 1e-12 * np.sum(target**2):
        raise InputError("The common points form quite different figures in the two lists. Look for mixed-up names.")
    if slip := slip_in_lists(names, *given):
        return [slip]  # It distorts the figure, so whatever else was said of that is void.
    if model != "affine" and figures_differ(source, target):
        warnings.append("The common points form different figures in the two lists. Look for a wrong name or number.")
    return list(dict.fromkeys(warnings))


def _extents(points: Floats) -> Floats:
    """The root-mean-square size along the principal axes, largest first."""
    return np.asarray(np.sqrt(np.maximum(np.linalg.eigvalsh(points.T @ points / len(points))[::-1], 0)))


def _flat(points: Floats) -> bool:
    extents = _extents(points)
    return bool(extents[2] < 0.05 * extents[0])


def _spread(model: Model, names: Texts, points: Floats, side: str) -> list[str]:
    length, width = _extents(points)[:2]
    if length < SAME_PLACE:
        raise InputError(
            f"The common points {list_names(names)} are coincident in the {side} list: they lie in one place. "
            "Check their coordinates, or add a common point elsewhere."
        )
    warnings = []
    _, place, counts = np.unique(np.round(points / SAME_PLACE) + 0.0, axis=0, return_inverse=True, return_counts=True)
    if len(shared := names[counts[place.ravel()] > 1]):
        warnings.append(f"The common points {list_names(shared)} are coincident in the {side} list. Check them.")
    # Points on a line stray from it by the rounding of their coordinates, up to a millimetre.
    collinear = width < max(1e-4 * length, min(1e-3, 1e-2 * length))
    if FEWEST_POINTS[model] == 2:
        if collinear:
            warnings.append("The common points lie on one line, so an exchange of east and north would go unnoticed.")
    elif collinear:
        raise InputError(
            f"The common points are collinear in the {side} list: they lie on one line, and this model cannot be "
            "determined across it. Add a common point off the line, or use the rigid or the plane similarity model."
        )
    elif width < 0.02 * length:
        warnings.append("The common points lie nearly on one line, so the transformation is weak across it.")
    return warnings


def _handedness(model: Model, source: Floats, target: Floats) -> list[str]:
    if model == "affine":
        mirrors = np.linalg.det(start_matrix(model, source, target, 1.0)) < 0
        return [f"The two systems are mirror images: {SWAPPED}. The affine model mirrors the points."] * bool(mirrors)

    def misfit(mirrored: bool) -> float:
        rotation, scale = best_similarity(source, target, mirrored)
        return float(np.sum((scale * source @ rotation.T - target) ** 2) / np.sum(target**2))

    # Along a line, or in a plane in space, noise alone can favour the mirror image: the misfit must be gross, too.
    direct, mirrored = misfit(False), misfit(True)
    if direct > 1e-6 and direct > (4 if direct > 0.1 and len(source) > 3 else 25) * mirrored:
        raise InputError(
            f"The two systems are mirror images: {SWAPPED}. Exchange those columns, or look for mixed-up names."
        )
    if direct > 1e-4 and direct > 1.5 * mirrored:
        return [f"A mirror image would fit better: names are mixed up, or {SWAPPED}."]
    if model == "similarity3d" and _flat(source) and best_similarity(source, target)[0][2, 2] < -0.9:
        return [f"The fit turns the site upside down: {SWAPPED}."]
    if model == "similarity3d" and len(source) == 3:
        return ["Three points in space also fit their mirror image, so an exchange of two axes would go unnoticed."]
    return []
