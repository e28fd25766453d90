"""The import dialog: the files as they are written, what they would give, and all that is open to change."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QListWidget,
    QPushButton,
    QSplitter,
    QTabWidget,
    QWidget,
)

from surveydesk.errors import InputError, count_of, list_names
from surveydesk.formats.options import Question
from surveydesk.gui import theme
from surveydesk.gui.models.import_preview import Preview
from surveydesk.gui.models.import_tables import observation_table, point_table
from surveydesk.gui.plot.plan_view import PlanView
from surveydesk.gui.views.blocks_view import BlocksView
from surveydesk.gui.views.grids.table_view import TableView
from surveydesk.gui.views.importing.alias_view import AliasView
from surveydesk.gui.views.importing.conflicts import ConflictsView
from surveydesk.gui.views.importing.options import ExcerptView, OptionsForm
from surveydesk.gui.views.importing.rounds_view import RoundsView
from surveydesk.gui.views.widgets import Notice, column_of, plain_label, row_of
from surveydesk.report.document import Block, Heading, Paragraph
from surveydesk.survey.job import Job

_LONGEST_NOTICE = 700


class ImportDialog(QDialog):
    option_changed = Signal(int, str, object)
    """The place of a file, an option, and its value."""

    def __init__(self, parent: QWidget, preview: Preview) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import into this job" if preview.base else "Import")
        self.preview, self._busy = preview, False
        self.notice, self.answers = Notice(), list[QWidget]()
        self.files, self.options, self.excerpt = QListWidget(), OptionsForm(), ExcerptView()
        self.add_button, self.remove_button = (
            QPushButton(text, autoDefault=False) for text in ("Add files…", "Remove")
        )
        self.points, self.observations, self.plan = TableView(), TableView(), PlanView()
        self.remarks, self.conflicts, self.aliases, self.rounds = (
            BlocksView(),
            ConflictsView(),
            AliasView(),
            RoundsView(),
        )
        self.tabs, buttons = QTabWidget(), QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self._arrange(buttons)
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        self.import_button.setDefault(True)
        buttons.rejected.connect(self.reject)
        self.files.currentRowChanged.connect(self._show_file)
        self.options.changed.connect(lambda name, value: self.option_changed.emit(self.files.currentRow(), name, value))
        self.excerpt.columns_changed.connect(lambda columns: self.options.changed.emit("columns", tuple(columns)))
        self.conflicts.changed.connect(self._show_state)
        self.aliases.changed.connect(self._show_state)
        self.show_preview(preview)

    def _arrange(self, buttons: QDialogButtonBox) -> None:
        self.plan.set_dark(theme.is_dark())
        self.files.setMaximumHeight(110)
        self.files.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.format_name = plain_label(bold=True)
        side = QWidget()
        side.setFixedWidth(19 * self.fontMetrics().height())
        side.setLayout(
            column_of(self.files, row_of(self.add_button, self.remove_button), self.format_name, self.options, None)
        )
        self._pages: dict[str, QWidget] = {
            "Points": self.points,
            "Observations": self.observations,
            "Plan": self.plan,
            "Remarks": self.remarks,
            "Conflicts": self.conflicts,
            "Same points": self.aliases,
            "Rounds": self.rounds,
        }
        for title, page in self._pages.items():
            self.tabs.addTab(page, title)
        halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        halves.addWidget(self.excerpt)
        halves.addWidget(self.tabs)
        halves.setSizes([3_600, 6_400])
        layout = column_of(self.notice, row_of(side, halves), buttons, margin=8)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.resize(1120, 660)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Return in a text field finishes that field. It must not also import."""
        typing = self._busy or isinstance(self.focusWidget(), QLineEdit)
        if not (typing and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)

    def set_busy(self, busy: bool) -> None:
        self._busy = busy
        self._show_state()

    def show_preview(self, preview: Preview) -> None:
        had_job = self.preview is not preview and self.preview.job is not None
        self.preview, self._busy = preview, False
        failed = [isinstance(outcome, InputError) for outcome in preview.outcomes]
        current = failed.index(True) if any(failed) else min(max(self.files.currentRow(), 0), len(failed) - 1)
        self.files.blockSignals(True)
        self.files.clear()
        self.files.addItems(
            [f"{'?' if bad else '✓'}  {file.name}" for file, bad in zip(preview.files, failed, strict=True)]
        )
        self.files.setCurrentRow(current)
        self.files.blockSignals(False)
        self.remove_button.setEnabled(len(failed) > 1)
        self._show_file()
        self._show_job(preview.job or Job(), choose_tab=not had_job)
        self._show_state()

    def _show_file(self) -> None:
        place, preview = self.files.currentRow(), self.preview
        outcome, excerpt = preview.outcomes[place], preview.excerpts[place]
        self.format_name.setText(excerpt.format.value if excerpt.format else "Not a known format")
        self.options.show_options(preview.files[place].options, excerpt)
        self.excerpt.show_excerpt(excerpt, outcome.line if isinstance(outcome, InputError) else 0)

    def _show_job(self, job: Job, choose_tab: bool) -> None:
        preview, units = self.preview, job.settings.units
        sources = job.sources[len(preview.base.sources) if preview.base else 0 :]
        remarks: list[Block] = []
        for source in (source for source in sources if source.remarks):
            remarks += [Heading(source.name), *map(Paragraph, source.remarks)]
        self.points.set_table(point_table(listed := job.with_listed_points()))
        self.observations.set_table(observation_table(job))
        self.plan.set_units(units)
        self.plan.set_plan(preview.plan)
        self.plan.zoom_to_fit()
        self.remarks.set_blocks(remarks)
        self.conflicts.set_conflicts(preview.conflicts, units)
        self.aliases.set_aliases(preview.aliases, units)
        self.rounds.show_job(job)
        counts = {
            "Points": len(listed.points),
            "Observations": len(job.observations),
            "Remarks": sum(len(source.remarks) for source in sources),
            "Conflicts": len(preview.conflicts),
            "Same points": len(preview.aliases),
            "Rounds": sum(len(source.rounds) for source in job.sources),
        }
        for place, title in enumerate(self._pages):
            count = counts.get(title)
            self.tabs.setTabText(place, f"{title} ({count:,})" if count else title)
            self.tabs.setTabVisible(place, bool(count) or title in ("Points", "Plan"))
        # Until there is a job to show, the file that a question concerns gets all the room.
        self.tabs.setVisible(preview.job is not None)
        if choose_tab:
            closing = any(each.closes for each in preview.aliases)
            wanted = [self.conflicts] * bool(preview.conflicts) + [self.aliases] * closing
            self.tabs.setCurrentWidget([*wanted, self.points][0])

    def _show_state(self) -> None:
        problem, undecided = self.preview.problem, self.conflicts.undecided
        for widget in self.answers:
            widget.hide()
            widget.deleteLater()
        self.answers = []
        self.import_button.setEnabled(not (self._busy or problem or undecided))
        if self._busy:
            self.notice.tell("Reading…")
        elif isinstance(problem, Question):
            self._ask(problem)
        elif problem:
            self.notice.tell(_shortened(str(problem)), "bad")
        elif undecided:
            self.notice.tell(
                f"The control differs for {count_of(undecided, 'point')}. Choose under Conflicts.", "warning"
            )
        else:
            self._summarize()

    def _summarize(self) -> None:
        jobs, merges = self.preview.jobs, self.aliases.merges()
        names = {name for job in jobs for name in job.points.row_by_name}
        observations = sum(len(job.observations) for job in jobs)
        text = f"Found {count_of(len(names), 'point')} and {count_of(observations, 'observation')}."
        job, base = self.preview.job or Job(), self.preview.base or Job()
        earlier = {*base.with_listed_points().points.name[len(base.points) :]} - job.points.row_by_name.keys()
        unlisted = self.points.model.rowCount() - len(job.points) - len(earlier)
        if unlisted and not names:
            text = f"Found {count_of(observations, 'observation')}, naming {count_of(unlisted, 'new point')}."
        elif unlisted:
            text += f" Named only by observations, and so new: {count_of(unlisted, 'more point')}."
        remarks = sum(len(source.remarks) for job in jobs for source in job.sources)
        closing = [each for each in self.preview.aliases if each.closes and (each.alias, each.name) not in merges]
        text += f" See {count_of(remarks, 'remark')}." if remarks else ""
        text += f" {count_of(len(merges), 'name')} will be merged." if merges else ""
        if closing:
            pairs = list_names((f"{each.alias} as {each.name}" for each in closing), 4)
            text += f" The survey seems to close on {pairs}: tick them under Same points."
        self.notice.tell(text, "warning" if closing else "good")

    def _ask(self, question: Question) -> None:
        place = list(self.preview.outcomes).index(question)
        # A listing's question reaches us through the data file that needs it.
        place = next((at for at, file in enumerate(self.preview.files) if file.name == question.file), place)
        self.notice.tell(_shortened(f"{question.file}: {question.question}"), "warning")
        if not question.choices:
            field = QLineEdit()
            field.setFixedWidth(140)
            button = QPushButton("OK", autoDefault=False)
            for signal in (field.returnPressed, button.clicked):
                signal.connect(lambda: self.option_changed.emit(place, question.option, field.text().strip() or None))
            self.answers = [field, button]
        for value, meaning in question.choices.items():
            self.answers.append(button := QPushButton(meaning[0].upper() + meaning[1:], autoDefault=False))
            button.clicked.connect(lambda _=False, value=value: self.option_changed.emit(place, question.option, value))
        for widget in self.answers:
            self.notice.row.addWidget(widget)
        if not question.choices:
            self.answers[0].setFocus()


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_NOTICE else text[:_LONGEST_NOTICE] + "…"
