"""The Accuracy tab: point pairs, the tolerance check and the control's share. Also planning, and stages."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QPushButton

from surveydesk.accuracy.control_share import stated_control
from surveydesk.accuracy.covariances import Covariances
from surveydesk.accuracy.planning import as_planned
from surveydesk.accuracy.tolerance import check_tolerance
from surveydesk.drawing.accuracy_layers import control_share_layers, tolerance_layers
from surveydesk.gui.controllers.accuracy.following import Answer, Follower, Work
from surveydesk.gui.controllers.accuracy.point_pairs import PointPairs, selected_names
from surveydesk.gui.controllers.accuracy.stages import Stages
from surveydesk.gui.views.accuracy.frame import Page, Pages, TablePage
from surveydesk.gui.views.accuracy.tolerance_dialog import ToleranceDialog
from surveydesk.gui.workbench import Workbench
from surveydesk.network.adjust import adjust_network
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, part
from surveydesk.report.accuracy.pairs import caveats
from surveydesk.report.accuracy.tables import share_table, share_verdict
from surveydesk.report.accuracy.tolerance import tolerance_table, tolerance_verdict
from surveydesk.survey.checks import AccuracyChecks, Tolerance

_NO_TOLERANCE = "No tolerance is set. Set one (mm + ppm, or ALTA/NSPS) to check the relative precision of pairs."
_NO_SHARE = "The fixed control states no accuracy. Give fixed points standard deviations under Points to see its share."


class AccuracyController:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session, self._checks = bench, bench.session, bench.session.job.checks
        self.set_button, self.drop_button = QPushButton("Set…"), QPushButton("Remove")
        self.pairs, self.shares = PointPairs(bench), TablePage("Control's share", self._session)
        self.tolerance = TablePage("Tolerance", self._session, self.set_button, self.drop_button)
        self.pages = Pages(self.pairs.page, self.pairs.kept, self.tolerance, self.shares)
        bench.add_results("Accuracy", self.pages)
        self._checker = Follower(bench, self.tolerance, self._plan_check, eager=True)
        self._sharer = Follower(bench, self.shares, self._plan_shares, eager=True)
        bench.add_action("Compute/accuracy", "&Distance between two points", self.show_distance, "F9")
        self.set_button.clicked.connect(
            bench.add_action("Compute/accuracy", "T&olerance check…", self.set_tolerance).trigger
        )
        bench.add_action("Compute/accuracy", "P&redict the accuracy, ignoring readings", self.predict)
        self.stages = Stages(bench)
        self.drop_button.clicked.connect(lambda: self._store(None, "remove the tolerance check"))
        self._session.job_changed.connect(self._follow_job)

    def _turn_to(self, page: Page) -> None:
        self.pages.turn_to(page)
        self._bench.show_tab(self.pages)

    def show_distance(self) -> None:
        self._turn_to(self.pairs.page)
        self.pairs.page.start.setFocus()
        self.pairs.page.start.selectAll()
        self._bench.with_result(lambda _: None)

    def _follow_job(self) -> None:
        if self._session.job.checks != self._checks:
            self._checks = self._session.job.checks
            self._checker.request()

    def _plan_check(self) -> Work | str:
        checks = self._session.job.checks
        self.drop_button.setEnabled(checks.tolerance is not None)
        return partial(self._check, checks) if checks.tolerance else _NO_TOLERANCE

    def _check(self, checks: AccuracyChecks, covariances: Covariances, progress: Progress) -> Answer:
        check, result = check_tolerance(covariances, checks, progress), covariances.result
        notes = (tolerance_verdict(check, result.job.settings.units), *caveats(covariances))
        return Answer(
            partial(self.tolerance.present, tolerance_table(check, result), *notes), tolerance_layers(result, check)
        )

    def set_tolerance(self) -> None:
        dialog = ToleranceDialog(self._bench.window, self._session.job, selected_names(self._bench))
        if dialog.exec():
            self._store(dialog.tolerance, "set the tolerance")
            self._turn_to(self.tolerance)
            self._bench.with_result(lambda _: None)
        dialog.deleteLater()

    def _store(self, tolerance: Tolerance | None, text: str) -> None:
        job = self._session.job
        if tolerance != job.checks.tolerance:
            self._session.edit(replace(job, checks=replace(job.checks, tolerance=tolerance)), text)

    def _plan_shares(self) -> Work | str:
        return self._share if stated_control(self._session.job).any() else _NO_SHARE

    def _share(self, covariances: Covariances, progress: Progress) -> Answer:
        shares, result = covariances.of_points(progress), covariances.result
        show = partial(
            self.shares.present, share_table(shares, result), share_verdict(covariances), *caveats(covariances)
        )
        return Answer(show, control_share_layers(result, shares))

    def predict(self) -> None:
        """For a job with some readings and some intended sights. One with no readings is predicted by F5."""
        job = self._session.job

        def work(progress: Progress) -> Adjustment:
            return adjust_network(as_planned(job, part(progress, 0, 0.2)), part(progress, 0.2, 1))

        self._bench.window.show_desk()
        keep = partial(self._session.set_outcome, job)
        self._bench.run("Predicting", work, keep, keep, key="adjust")
