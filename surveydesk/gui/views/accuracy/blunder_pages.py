"""The pages of the Blunders tab that are more than a table."""

import numpy as np
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QPushButton

from surveydesk.arrays import Ints
from surveydesk.gui.models.residual_spread import ResidualSpread
from surveydesk.gui.models.session import Session
from surveydesk.gui.models.suspect_model import SuspectModel
from surveydesk.gui.views.accuracy.frame import Page
from surveydesk.gui.views.accuracy.residual_plots import Histogram, LengthPlot, ResidualPlot
from surveydesk.gui.views.grids.grid_view import GridView
from surveydesk.gui.views.widgets import WhenVisible, column_of, row_of
from surveydesk.survey.kinds import Kind


class SuspectPage(Page):
    def __init__(self, session: Session) -> None:
        find, accept = QPushButton("Find blunders"), QPushButton("Accept")
        super().__init__("Suspects", find, accept)
        self.find_button, self.accept_button, self.model = find, accept, SuspectModel()
        accept.setToolTip("Switch the ticked observations off and release the ticked control, in one step to undo")
        self.grid = GridView(self.model, session)
        self.model.setParent(self)
        self.grid.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.grid.setTabKeyNavigation(False)
        # The members of a group must stay together.
        self.grid.setSortingEnabled(False)
        self.grid.verticalHeader().hide()
        self.setLayout(column_of(self.grid))
        self.model.ticks_changed.connect(self._count_ticks)

    def set_faded(self, faded: bool) -> None:
        self.model.faded = faded
        self.grid.viewport().update()
        self._count_ticks()

    def _count_ticks(self) -> None:
        ticked = 0 if self.model.faded else int(self.model.ticks.sum())
        self.accept_button.setText(f"Accept {ticked}" if ticked else "Accept")
        self.accept_button.setEnabled(ticked > 0)


class PlotPage(Page):
    """The plots are made when they are first needed, which spares the start of the window."""

    def __init__(self, session: Session) -> None:
        kinds = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        super().__init__("Plots", kinds)
        self.kinds, self.plots, self._session = kinds, list[ResidualPlot](), session
        self.offer([])
        self._row = row_of()
        self.setLayout(self._row)
        session.selection_changed.connect(WhenVisible(self, self._follow_selection).request)

    @property
    def kind(self) -> Kind | None:
        return None if self.kinds.currentIndex() < 1 else Kind(self.kinds.currentData())

    def offer(self, kinds: list[Kind]) -> None:
        chosen = self.kind
        self.kinds.clear()
        self.kinds.addItem("All kinds")
        for kind in kinds:
            self.kinds.addItem(kind.label.capitalize(), int(kind))
        self.kinds.setCurrentIndex(kinds.index(chosen) + 1 if chosen in kinds else 0)

    def present(self, spread: ResidualSpread) -> None:
        if not self.plots:
            self.plots = [Histogram(), LengthPlot()]
            for plot, share in zip(self.plots, (2, 3), strict=True):
                self._row.addWidget(plot, share)
                plot.picked.connect(self._pick)
        for plot in self.plots:
            plot.set_spread(spread if len(spread.ids) else None)
        self._follow_selection()

    def repaint_plots(self) -> None:
        for plot in self.plots:
            plot.set_spread(plot.spread)
        self._follow_selection()

    def clear(self) -> None:
        for plot in self.plots:
            plot.set_spread(None)

    def _pick(self, ids: Ints, extend: bool) -> None:
        self._session.select(
            observation_ids=np.union1d(ids, self._session.selection.observation_ids) if extend else ids
        )

    def _follow_selection(self) -> None:
        for plot in self.plots:
            plot.set_selection(self._session.selection.observation_ids)
