"""Messages, questions and file dialogs."""

import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

_FOLDER = "folder"


def _with_keys(answers: Sequence[str]) -> list[str]:
    """An answer's first letter is its key, unless an earlier answer has that one."""
    firsts = [answer[0] for answer in answers]
    return [
        "&" * (firsts.index(answer[0]) == place) + answer.replace("&", "&&") for place, answer in enumerate(answers)
    ]


def choose(
    parent: QWidget, title: str, text: str, answers: Sequence[str], details: str = "", warning: bool = False
) -> str:
    """Return the answer that was clicked. The first is the default, and Escape gives the last."""
    box = QMessageBox(QMessageBox.Icon.Warning if warning else QMessageBox.Icon.Question, title, text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDetailedText(details)
    roles = [QMessageBox.ButtonRole.AcceptRole] * (len(answers) - 1) + [QMessageBox.ButtonRole.RejectRole]
    buttons = [box.addButton(label, role) for label, role in zip(_with_keys(answers), roles, strict=True)]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    answer = next((each for each, button in zip(answers, buttons, strict=True) if button is box.clickedButton()), None)
    box.deleteLater()
    return answer or answers[-1]


def _file_dialog(parent: QWidget, title: str, filters: Sequence[str]) -> QFileDialog:
    return QFileDialog(parent, title, str(QSettings().value(_FOLDER, str(Path.home()))), ";;".join(filters))


def _chosen(dialog: QFileDialog) -> list[Path]:
    paths = [Path(name) for name in dialog.selectedFiles()] if dialog.exec() else []
    dialog.deleteLater()
    if paths:
        remember_folder(paths[0])
    return paths


def remember_folder(path: Path) -> None:
    QSettings().setValue(_FOLDER, str(path.absolute().parent))


def ask_open_paths(parent: QWidget, title: str, filters: Sequence[str], many: bool = True) -> list[Path]:
    dialog = _file_dialog(parent, title, filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if many else QFileDialog.FileMode.ExistingFile)
    return _chosen(dialog)


def ask_save_path(parent: QWidget, title: str, filters: Sequence[str], stem: str) -> Path | None:
    """A filter is like "PDF (*.pdf)". A name that has none of their endings gets that of the chosen one."""
    endings = {each: re.findall(r"\*(\.\w+)", each) for each in filters}
    dialog = _file_dialog(parent, title, filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(endings[filters[0]][0])
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(endings[chosen][0]))
    dialog.selectFile(re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", stem)[:100] + endings[filters[0]][0])
    if not (paths := _chosen(dialog)):
        return None
    if any(paths[0].suffix.lower() in known for known in endings.values()):
        return paths[0]
    path = paths[0].with_name(f"{paths[0].name}.{dialog.defaultSuffix()}")
    question = f"{path.name} already exists. Replace it?"
    return None if path.exists() and choose(parent, title, question, ["Replace", "Cancel"]) != "Replace" else path
