import pytest
from PySide6.QtCore import QSettings

from surveydesk.gui.application import set_up
from tests.gui.driver import Driver


@pytest.fixture
def open_window(qtbot, qapp, tmp_path, monkeypatch):
    """Opens a window with every feature, and settings of its own."""
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings"))
    set_up(qapp)
    drivers = []

    def open_one(**options):
        drivers.append(Driver(qtbot, monkeypatch, **options))
        return drivers[-1]

    yield open_one
    for driver in drivers:
        driver.shut()


@pytest.fixture
def desk(open_window):
    return open_window()
