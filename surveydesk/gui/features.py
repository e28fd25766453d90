"""Every controller of the window. Each adds its own tabs and commands to the workbench."""

from collections.abc import Callable

from surveydesk.gui.controllers.accuracy import AccuracyController
from surveydesk.gui.controllers.adjusting import AdjustController
from surveydesk.gui.controllers.appearance import AppearanceController
from surveydesk.gui.controllers.blunders import BlunderController
from surveydesk.gui.controllers.crashes import CrashController
from surveydesk.gui.controllers.documents import DocumentController
from surveydesk.gui.controllers.editors import EditorsController
from surveydesk.gui.controllers.exporting import ExportController
from surveydesk.gui.controllers.following import CovarianceStore
from surveydesk.gui.controllers.help import HelpController
from surveydesk.gui.controllers.importing import ImportController
from surveydesk.gui.controllers.plan import PlanController
from surveydesk.gui.controllers.problems import ProblemsController
from surveydesk.gui.controllers.recovery import RecoveryController
from surveydesk.gui.controllers.reporting import ReportController
from surveydesk.gui.controllers.results import ResultsController
from surveydesk.gui.controllers.settings import SettingsController
from surveydesk.gui.controllers.status import StatusController
from surveydesk.gui.controllers.transformation import TransformationController
from surveydesk.gui.controllers.traverses import TraverseController
from surveydesk.gui.controllers.welcome import WelcomeController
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
