"""A simulated example job: a network that is only planned."""

from dataclasses import replace

from surveydesk.accuracy.planning import as_planned
from surveydesk.survey.checks import AccuracyChecks, PointPair, Tolerance
from surveydesk.survey.instruments import Instrument
from surveydesk.survey.kinds import Kind
from tests.examples.networks import MGON
from tests.simulation import Site


def planning_example():
    """One pair misses its tolerance and one sight is unchecked, so that there is something to improve."""
    local = {
        "TP21": (-210, 520),
        "TP22": (-160, -190),
        "TP35": (1490, 610),
        "TP36": (1560, -120),
        "W1": (20, 260),
        "W2": (60, 20),
        "WestPortal": (190, 150),
        "Ridge1": (520, 560),
        "Ridge2": (860, 600),
        "Shaft": (690, 300),
        "EastPortal": (1160, 210),
        "E1": (1290, 370),
        "E2": (1330, 70),
    }
    instrument = Instrument("Total station", 0.5 * MGON, 0.7 * MGON, 1.5 * MGON, 1 * MGON, 0.001, 1.5, 0.0005, 0.0005)
    site = Site({name: (612_400 + e, 5_127_300 + n) for name, (e, n) in local.items()}, instrument=instrument)
    for station, targets in {
        "W1": "TP21 Ridge1 WestPortal W2 TP22",
        "W2": "TP22 W1 WestPortal",
        "WestPortal": "W1 W2",
        "Ridge1": "TP21 Ridge2 Shaft W1",
        "Ridge2": "Ridge1 TP35 E1",
        "E1": "Ridge2 TP35 E2 EastPortal",
        "E2": "E1 TP36 EastPortal",
        "EastPortal": "E1 E2",
    }.items():
        site.set_up(station, targets.split(), (Kind.DIRECTION, Kind.DISTANCE))
    description = (
        "Simulated, with no readings yet. Will the portals and the shaft of a tunnel agree within 8 mm + 4 ppm? "
        "See Accuracy, then add a sight from Ridge2 to Shaft."
    )
    control = [name for name in local if name.startswith("TP")]
    job = site.job(control, start=0.0, title="Planned tunnel network", description=description)
    points = job.points.edited(job.points.find(control), sd_east=0.002, sd_north=0.002)
    chain = Tolerance(0.008, 4.0, 0.95, "chain", ("WestPortal", "Shaft", "EastPortal", "WestPortal"))
    return as_planned(
        replace(job, points=points, checks=AccuracyChecks((PointPair("WestPortal", "EastPortal"),), chain))
    )
