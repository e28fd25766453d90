"""The job settings."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTabWidget, QWidget

from surveydesk.gui.views.settings.instrument_page import InstrumentPage
from surveydesk.gui.views.settings.pages import GeneralPage, ReductionsPage
from surveydesk.gui.views.widgets import Notice, column_of
from surveydesk.survey.settings import Settings


class SettingsDialog(QDialog):
    """Once it is accepted, `settings` holds the new ones."""

    def __init__(self, parent: QWidget, settings: Settings) -> None:
        super().__init__(parent)
        self.setWindowTitle("Job settings")
        self.settings = settings
        self.general, self.instruments = GeneralPage(settings), InstrumentPage(settings)
        self.reductions = ReductionsPage(settings)
        self.tabs, self.notice = QTabWidget(), Notice()
        self.tabs.addTab(self.general, "General")
        self.tabs.addTab(self.instruments, "Instruments")
        self.tabs.addTab(self.reductions, "Reductions")
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        for box in (self.general.angle, self.general.length):
            box.currentIndexChanged.connect(lambda: self.instruments.set_units(self.general.units()))
        self.setLayout(column_of(self.tabs, self.notice, self.buttons, margin=9))
        self.notice.hide()
        self.resize(620, 520)
        self.general.title.setFocus()

    def accept(self) -> None:
        # Moving the focus ends the editing of a cell.
        self.buttons.setFocus()
        settings = self.settings
        for page in (self.general, self.instruments, self.reductions):
            try:
                settings = page.applied_to(settings)
            except ValueError as error:
                self.tabs.setCurrentWidget(page)
                self.notice.tell(str(error), "bad")
                self.notice.show()
                return
        self.settings = settings
        super().accept()
