"""Write the example jobs anew: python -m tests.examples"""

from surveydesk.files import shipped
from surveydesk.formats.job_file.document import save_job
from tests.examples.local_network import fit_example
from tests.examples.networks import bridge_example, dam_example, levelling_example
from tests.examples.planned_network import planning_example
from tests.examples.traverse_network import nodal_example

EXAMPLES = {
    "bridge": bridge_example,
    "dam": dam_example,
    "levelling": levelling_example,
    "traverses": nodal_example,
    "transformation": fit_example,
    "planning": planning_example,
}

if __name__ == "__main__":
    for name, make in EXAMPLES.items():
        save_job(make(), shipped("resources", "examples", f"{name}.sdjob"))
