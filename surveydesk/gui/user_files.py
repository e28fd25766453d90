"""Where the program keeps what belongs to its user: beside the file of its settings."""

from pathlib import Path

from PySide6.QtCore import QSettings


def user_folder(name: str) -> Path:
    folder = Path(QSettings().fileName()).parent / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder
