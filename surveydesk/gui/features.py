"""Every controller of the window. Each adds its own tabs and commands to the workbench."""

from collections.abc import Callable

from surveydesk.gui.controllers.accuracy.blunders import BlunderController
from surveydesk.gui.controllers.accuracy.following import CovarianceStore
from surveydesk.gui.controllers.accuracy.tab import AccuracyController
from surveydesk.gui.controllers.exchange.exporting import ExportController
from surveydesk.gui.controllers.exchange.importing import ImportController
from surveydesk.gui.controllers.exchange.reporting import ReportController
from surveydesk.gui.controllers.network.adjusting import AdjustController
from surveydesk.gui.controllers.network.editors import EditorsController
from surveydesk.gui.controllers.network.plan import PlanController
from surveydesk.gui.controllers.network.problems import ProblemsController
from surveydesk.gui.controllers.network.results import ResultsController
from surveydesk.gui.controllers.network.settings import SettingsController
from surveydesk.gui.controllers.shell.appearance import AppearanceController
from surveydesk.gui.controllers.shell.crashes import CrashController
from surveydesk.gui.controllers.shell.documents import DocumentController
from surveydesk.gui.controllers.shell.help import HelpController
from surveydesk.gui.controllers.shell.recovery import RecoveryController
from surveydesk.gui.controllers.shell.status import StatusController
from surveydesk.gui.controllers.shell.welcome import WelcomeController
from surveydesk.gui.controllers.transformation.tabs import TransformationController
from surveydesk.gui.controllers.traverse.tabs import TraverseController
from surveydesk.gui.workbench import Workbench

CONTROLLERS: tuple[Callable[[Workbench], object], ...] = (
    StatusController,
    DocumentController,
    EditorsController,
    AdjustController,
    PlanController,
    ResultsController,
    ProblemsController,
    ImportController,
    ExportController,
    TraverseController,
    CovarianceStore,
    BlunderController,
    AccuracyController,
    TransformationController,
    ReportController,
    SettingsController,
    HelpController,
    WelcomeController,
    RecoveryController,
    CrashController,
    # It lists the tabs that the others made, so it comes last.
    AppearanceController,
)


def install_features(bench: Workbench) -> None:
    for controller in CONTROLLERS:
        bench.controllers.append(controller(bench))
