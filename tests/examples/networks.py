"""Simulated example jobs: a bridge with a blunder, a dam in three dimensions, and a levelling."""

import math
from dataclasses import replace

import numpy as np

from surveydesk.survey.instruments import Instrument
from surveydesk.survey.kinds import IS_ANGULAR, Kind
from surveydesk.survey.units import Units
from tests.simulation import Site

MGON = math.pi / 200_000
ARCSECOND = math.pi / 648_000


def as_recorded(job, angle_step, length_step):
    """Round the readings as an instrument does."""
    rows = job.observations
    step = np.where(IS_ANGULAR[rows.kind], angle_step, length_step)
    return job.with_table(replace(rows, value=np.round(np.round(rows.value / step) * step, 12)))


def bridge_example():
    local = {
        "TP101": (-62.418, 411.305),
        "TP102": (705.127, 468.772),
        "TP103": (668.950, -131.046),
        "TP104": (-18.733, -96.581),
        "W1": (148.21, 305.64),
        "W2": (171.55, 152.38),
        "W3": (139.87, 12.09),
        "E1": (488.32, 338.91),
        "E2": (512.76, 188.47),
        "E3": (470.14, 31.25),
        "Pier1": (281.40, 164.02),
        "Pier2": (398.63, 176.35),
    }
    instrument = Instrument("Total station", 0.6 * MGON, 0.85 * MGON, 1.5 * MGON, 1 * MGON, 0.0015, 2)
    site = Site({name: (452_300 + e, 5_411_800 + n) for name, (e, n) in local.items()}, 12, instrument=instrument)
    for station, targets in {
        "W1": "TP101 TP102 E1 Pier1 W2",
        "W2": "TP101 W1 E1 Pier1 E3 W3 TP104",
        "W3": "TP104 W2 Pier1 Pier2 E3",
        "E1": "TP102 E2 Pier2 Pier1 W2 W1",
        "E2": "TP102 TP103 E3 Pier2 E1",
        "E3": "TP103 W3 W2 Pier2 E2",
        "TP101": "TP102 W1 W2 TP104",
        "TP103": "TP104 E3 E2 TP102",
    }.items():
        site.set_up(station, targets.split())
    description = "Simulated. Control for a bridge on both banks of a river. One distance holds a blunder of 34 mm."
    job = site.job([name for name in local if name.startswith("TP")], title="River bridge", description=description)
    rows = job.observations
    wrong = (rows.kind == Kind.DISTANCE) & (rows.station == "W3") & (rows.target == "Pier2")
    return as_recorded(job.with_table(rows.edited(wrong, value=rows.value[wrong] + 0.034)), 0.1 * MGON, 1e-4)


def dam_example():
    pillars = {"A": (812, 1105, 652), "B": (1196, 1092, 655), "C": (905, 868, 604), "D": (1112, 851, 601)}
    pillars = {name: np.add(position, 0.1375 * n) for n, (name, position) in enumerate(pillars.items(), 1)}
    arch = {
        f"{row}{number}": (1000 + radius * math.sin(turn), 930 + radius * math.cos(turn), height)
        for row, radius, height, turns in (("C", 190, 640, np.linspace(-0.7, 0.7, 7)), ("F", 150, 598, (-0.4, 0, 0.4)))
        for number, turn in enumerate(turns, 1)
    }
    instrument = Instrument("Precise station", ARCSECOND, 1.41 * ARCSECOND, 2 * ARCSECOND, 1.5 * ARCSECOND, 0.0006, 1)
    site = Site(pillars | arch, 5, instrument=instrument)
    kinds = (Kind.DIRECTION, Kind.SLOPE_DISTANCE, Kind.ZENITH)
    for station, height, seen in (
        ("A", 0.236, "C1 C2 C3 C4 F1"),
        ("B", 0.238, "C4 C5 C6 C7 F3"),
        ("C", 0.235, ""),
        ("D", 0.237, ""),
    ):
        targets = [*(name for name in pillars if name != station), *(seen.split() or arch)]
        site.set_up(station, targets, kinds, instrument_height=height, target_height=0.1)
    description = "Simulated. Targets on the crest and the face of an arch dam, observed from four pillars."
    job = site.job("AB", axes="ENH", title="Arch dam", description=description, units=Units("dms"))
    return as_recorded(job, 0.1 * ARCSECOND, 1e-4)


def levelling_example():
    heights = {"BM12": 104.2316, "BM47": 131.8742, "BM63": 98.5507, "Church": 112.4, "School": 118.9}
    heights |= {"Mill": 101.7, "Station": 109.3, "Quarry": 142.6, "Weir": 96.2, "Farm": 124.8}
    site = Site(
        {name: (0, 0, height) for name, height in heights.items()}, 7, instrument=Instrument("Level", levelling=0.001)
    )
    sections = (
        "BM12-Church Church-School School-BM47 BM47-Quarry Quarry-Farm Farm-School Farm-Station Station-Church "
        "Station-BM63 BM63-Weir Weir-Mill Mill-BM12 Mill-Station"
    )
    for section in sections.split():
        site.each(Kind.HEIGHT_DIFFERENCE, section, length=float(site.random.integers(40, 190) * 10))
    description = "Simulated. Levelling lines between three benchmarks. No point has a position."
    return as_recorded(
        site.job(("BM12", "BM47", "BM63"), axes="H", title="Town levelling", description=description), 1, 1e-4
    )
