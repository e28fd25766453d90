"""`surveydesk distance`."""

import argparse

from surveydesk.accuracy.covariances import Covariances
from surveydesk.accuracy.pairs import pair_accuracy
from surveydesk.commands.checking import add_design_arguments, designed, positive_number
from surveydesk.commands.inputs import add_input_arguments, load_job
from surveydesk.commands.output import protect_inputs, warn, write_json
from surveydesk.errors import InputError
from surveydesk.formats.json_results.accuracy import pair_json
from surveydesk.methods import adjust
from surveydesk.report.accuracy.pairs import caveats, pair_blocks, pair_summary
from surveydesk.report.document import Heading
from surveydesk.report.plain_text import blocks_text
from surveydesk.survey.checks import PointPair


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("start", metavar="A", help="the point that the line starts at")
    parser.add_argument("end", metavar="B", help="the point that it ends at")
    parser.add_argument("--json", metavar="OUT", help="write the results as JSON; - is standard output")
    group = parser.add_argument_group("accuracy")
    measured = "test a horizontal ground distance that was measured separately, in the job's unit"
    group.add_argument("--measured", type=positive_number, metavar="LENGTH", help=measured)
    sd = "its standard deviation, in mm (in a feet job, ft); default: the first instrument's"
    group.add_argument("--measured-sd", type=positive_number, metavar="SD", help=sd)
    add_design_arguments(group)


def run(arguments: argparse.Namespace) -> int:
    protect_inputs(arguments.files + arguments.control_from, arguments.json)
    if arguments.measured_sd and not arguments.measured:
        raise InputError("--measured-sd needs the distance that it belongs to: add --measured.")
    job = designed(load_job(arguments), arguments)
    units, result = job.settings.units, adjust(job)
    for warning in result.warnings:
        warn(warning)
    measured = arguments.measured and arguments.measured * units.metres
    measured_sd = arguments.measured_sd and arguments.measured_sd * units.small_size()
    covariances = Covariances(result)
    line = pair_accuracy(covariances, PointPair(arguments.start, arguments.end, measured, measured_sd))
    for caveat in caveats(covariances):
        warn(caveat.text)
    if arguments.json:
        write_json(pair_json(line, covariances.result), arguments.json)
    else:
        print(blocks_text([Heading(pair_summary(line, units)), *pair_blocks(line, covariances)]))
    return 0
