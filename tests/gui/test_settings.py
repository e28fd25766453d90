import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialogButtonBox

from tests.examples.networks import bridge_example


def change_settings(desk, change):
    def work(dialog):
        change(dialog)
        desk.click(dialog.buttons.button(QDialogButtonBox.StandardButton.Ok))
        desk.messages.append(dialog.notice.label.text())
        dialog.close()

    desk.in_next_dialog(work)
    desk.press("Ctrl+J")
    desk.activate()
    return desk.messages.pop()


def retype(desk, box, text):
    box.selectAll()
    desk.qtbot.keyClicks(box, text)


def test_other_units_change_what_is_shown_and_nothing_else(desk):
    desk.load(job := bridge_example())
    desk.press("F5")

    def change(dialog):
        desk.qtbot.keyClicks(dialog.general.angle, "deg")
        desk.qtbot.keyClicks(dialog.general.length, "US")
        desk.qtbot.keyClicks(dialog.general.order, "north")

    change_settings(desk, change)
    assert desk.session.job.settings.instruments == job.settings.instruments
    assert not desk.session.stale
    assert desk.cell(desk.tab("Points").grid, 0, 2) == f"{5412211.305 * 3937 / 1200:.4f}"
    assert desk.cell(desk.tab("Residuals").grid, 0, "Observed").startswith("206°20′")


def test_an_instrument_gives_the_weights_and_its_new_name_reaches_the_rows(desk):
    job = bridge_example()
    desk.load(job.with_table(job.observations.edited([1], instrument="Total station")))

    def change(dialog):
        for row, text in ((0, "TS"), (5, "3"), (6, "0"), (7, "4")):
            dialog.instruments.table.item(row, 0).setText(text)

    change_settings(desk, change)
    desk.press("F5")
    assert desk.session.job.observations.instrument[1] == "TS"
    assert desk.session.result.fit.sd[1] == pytest.approx(math.hypot(0.003, 0.004))


def test_a_bad_value_is_explained_and_changes_nothing(desk):
    desk.load(job := bridge_example())
    assert "between 50 and" in change_settings(desk, lambda dialog: retype(desk, dialog.general.confidence, "0.95"))
    assert desk.session.job is job


@pytest.mark.parametrize(("code", "epsg", "message"), [("EPSG:25832", 25832, ""), ("4326", None, "not a map grid")])
def test_a_grid_by_its_epsg_code(desk, code, epsg, message):
    desk.load(bridge_example())

    def change(dialog):
        desk.qtbot.keyClick(dialog.reductions.grid, Qt.Key.Key_End)
        retype(desk, dialog.reductions.epsg, code)

    assert message in change_settings(desk, change)
    assert desk.session.job.settings.reductions.epsg == epsg
    desk.press("F5")
    assert ("Reduction" in [each.title for each in desk.tab("Residuals").model.table.columns]) == bool(epsg)


def test_the_title_takes_the_first_key(desk):
    change_settings(desk, lambda dialog: desk.qtbot.keyClicks(dialog.focusWidget(), "Lot 7"))
    assert desk.session.job.settings.title == "Lot 7"
