"""Densification in stages: handing this job's points on, and taking control from an earlier job."""

from surveydesk.accuracy.covariances import Covariances
from surveydesk.accuracy.stages import next_stage, with_control_from
from surveydesk.errors import count_of
from surveydesk.gui.controllers.accuracy.following import CovarianceStore
from surveydesk.gui.controllers.accuracy.point_pairs import selected_names
from surveydesk.gui.controllers.shell.documents import DocumentController
from surveydesk.gui.workbench import Workbench
from surveydesk.methods import adjust
from surveydesk.network.result import Adjustment
from surveydesk.progress import Progress, part
from surveydesk.report.accuracy.pairs import stage_warnings
from surveydesk.survey.job import Job

_KEY = "stage"
_Staged = tuple[Job, list[str]]


class Stages:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session = bench, bench.session
        menu = bench.add_menu("Compute/accuracy", "Densify in &stages")
        bench.add_action(menu, "Start the &next stage from this job", lambda: bench.with_result(self._hand_on))
        bench.add_action(menu, "&Take control from an earlier job…", self.take_control)

    def _hand_on(self, result: Adjustment) -> None:
        bench, selected = self._bench, selected_names(self._bench)
        names = None
        if selected:
            question = "Which points become the fixed control of the next stage, with their full covariance?"
            answer = bench.choose("Next stage", question, ["All points", f"The {len(selected):,} selected", "Cancel"])
            if answer == "Cancel":
                return
            names = None if answer == "All points" else selected

        def work(progress: Progress) -> _Staged:
            covariances = bench.controller(CovarianceStore).of(result, progress)
            return next_stage(covariances, names, progress), stage_warnings(covariances)

        def start(job: Job) -> None:
            self._session.load(job)
            bench.tell(
                f"{count_of(len(job.points), 'point')} fixed, with full covariance. Now add this stage's observations."
            )

        def done(staged: _Staged) -> None:
            if self._goes_on(staged[1]):
                bench.controller(DocumentController).after_unsaved_work(lambda: start(staged[0]))

        bench.run("Starting the next stage", work, done, key=_KEY)

    def take_control(self) -> None:
        bench, job = self._bench, self._session.job
        if not (
            paths := bench.ask_open_paths("The earlier stage", ["SurveyDesk job (*.sdjob)", "All files (*)"], False)
        ):
            return

        def work(progress: Progress) -> _Staged:
            from surveydesk.formats.reading import read_files

            earlier = Covariances(adjust(read_files(paths), part(progress, 0, 0.5)), progress)
            return with_control_from(job, earlier, part(progress, 0.5, 1)), stage_warnings(earlier)

        def done(staged: _Staged) -> None:
            if self._session.job is not job:
                bench.warn("Not applied", "The job was changed meanwhile. Take the control again.")
            elif self._goes_on(staged[1]):
                self._session.edit(staged[0], f"take control from {paths[0].name}")
                bench.window.show_desk()
                bench.tell(f"The points of {paths[0].name} are now fixed here, with their full covariance.")

        bench.run("Taking control from an earlier job", work, done, key=_KEY)

    def _goes_on(self, warnings: list[str]) -> bool:
        return (
            not warnings or self._bench.choose("The earlier stage", " ".join(warnings), ["Go on", "Cancel"]) == "Go on"
        )
