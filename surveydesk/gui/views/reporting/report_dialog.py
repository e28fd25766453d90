"""The choices for a report, beside its preview."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QToolButton,
    QWidget,
)

from surveydesk.gui.views.reporting.page_preview import PagePreview
from surveydesk.gui.views.widgets import column_of, plain_label, row_of
from surveydesk.report.document import Section
from surveydesk.survey.settings import ReportOptions, Settings

_KEY = Qt.ItemDataRole.UserRole


class ReportDialog(QDialog):
    changed = Signal()

    def __init__(self, parent: QWidget, settings: Settings, sections: Sequence[Section]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Report")
        self._settings, self._logo = settings, settings.report.logo
        self.title, self.author = QLineEdit(settings.title), QLineEdit(settings.author)
        self.paper, self.signatures, self.sections = QComboBox(), QCheckBox("Si&gnature block"), QListWidget()
        self.paper.addItems(["A4", "Letter"])
        self.paper.setCurrentText(settings.report.paper)
        self.signatures.setChecked(settings.report.signature_block)
        for section in sections:
            item = QListWidgetItem(section.title, self.sections)
            item.setData(_KEY, section.key)
            omitted = section.key in settings.report.omitted_sections
            item.setCheckState(Qt.CheckState.Unchecked if omitted else Qt.CheckState.Checked)
        self.choose_logo, self.remove_logo = _button("Ch&oose…"), _button("&Remove")
        self.remove_logo.setEnabled(bool(self._logo))
        self.save_pdf, self.save_html = _button("Save &PDF…"), _button("Save &HTML…")
        self.save_archive, self.close_button = _button("Export ar&chive…"), _button("Close")
        self.save_archive.setToolTip("One zip with this report, the job, the input files, the results and checksums")
        self.save_pdf.setDefault(True)
        self.preview, self.position = PagePreview(), plain_label(wrap=False)
        self.zoom_out, self.zoom_in = _zoom_button("−", "Zoom out"), _zoom_button("+", "Zoom in")
        self._lay_out()
        self._connect()
        self.resize((self.screen().availableSize() * 0.9).boundedTo(QSize(1120, 1000)))

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.addRow("&Title", self.title)
        form.addRow("&Author", self.author)
        form.addRow("Pap&er", self.paper)
        form.addRow("Logo", row_of(self.choose_logo, self.remove_logo))
        form.addRow("", self.signatures)
        choices, column = QWidget(), column_of(plain_label("Sections", bold=True), self.sections)
        column.insertLayout(0, form)
        choices.setLayout(column)
        choices.setFixedWidth(max(choices.minimumSizeHint().width(), 44 * self.fontMetrics().averageCharWidth()))
        buttons = (self.save_pdf, self.save_html, self.save_archive, self.close_button)
        foot = row_of(self.zoom_out, self.zoom_in, self.position, None, *buttons)
        self.setLayout(column_of(row_of(choices, self.preview), foot, margin=10))

    def _connect(self) -> None:
        edits = (self.title.textEdited, self.author.textEdited, self.paper.currentIndexChanged)
        for signal in (*edits, self.signatures.toggled, self.sections.itemChanged):
            signal.connect(self._announce)
        self.sections.currentItemChanged.connect(self._show_section)
        self.remove_logo.clicked.connect(lambda: self.set_logo(b""))
        self.zoom_out.clicked.connect(lambda: self.preview.zoom(0.8))
        self.zoom_in.clicked.connect(lambda: self.preview.zoom(1.25))
        self.preview.moved.connect(self._show_position)
        self.close_button.clicked.connect(self.reject)

    def _announce(self) -> None:
        self.changed.emit()

    def _items(self) -> list[QListWidgetItem]:
        return [self.sections.item(row) for row in range(self.sections.count())]

    def settings(self) -> Settings:
        """The job's settings with the user's choices. A section that is absent today keeps its earlier choice."""
        omitted = dict.fromkeys(self._settings.report.omitted_sections, True)
        omitted |= {item.data(_KEY): item.checkState() == Qt.CheckState.Unchecked for item in self._items()}
        options = ReportOptions(
            "Letter" if self.paper.currentText() == "Letter" else "A4",
            tuple(key for key, left_out in omitted.items() if left_out),
            self._logo,
            self.signatures.isChecked(),
        )
        return replace(self._settings, title=self.title.text(), author=self.author.text(), report=options)

    def set_logo(self, content: bytes) -> None:
        self._logo = content
        self.remove_logo.setEnabled(bool(content))
        self.preview.go_to(0)
        self.changed.emit()

    def _show_section(self, item: QListWidgetItem | None) -> None:
        shown = [each for each in self._items() if each.checkState() == Qt.CheckState.Checked]
        index = next((index for index, each in enumerate(shown) if each is item), None)
        if (pages := self.preview.pages) and index is not None and index < len(pages.bookmarks):
            self.preview.go_to(pages.bookmarks[index].page, pages.bookmarks[index].y - 20)

    def _show_position(self) -> None:
        if pages := self.preview.pages:
            note = ". The preview shortens long tables; the file has every row." if pages.abridged else ""
            self.position.setText(f"Page {self.preview.page + 1:,} of {len(pages):,}{note}")


def _button(text: str) -> QPushButton:
    return QPushButton(text, autoDefault=False)


def _zoom_button(text: str, hint: str) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setToolTip(f"{hint} (Ctrl and the wheel)")
    button.setAccessibleName(hint)
    return button
