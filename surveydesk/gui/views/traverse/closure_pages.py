"""The Closures tab."""

from collections.abc import Sequence

from PySide6.QtWidgets import QSplitter, QStackedWidget, QTabBar, QWidget

from surveydesk.drawing.shapes import Plan
from surveydesk.gui.models.session import Session
from surveydesk.gui.plot.plan_view import PlanView
from surveydesk.gui.views.blocks_view import BlocksView
from surveydesk.gui.views.grids.table_view import TableView
from surveydesk.gui.views.widgets import Notice, column_of, flat_button, row_of
from surveydesk.report.document import Block
from surveydesk.survey.units import Units


class ClosurePages(QWidget):
    """One notice serves all the pages, beside their tabs: there is little height to spare."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.closures, self.levelling, self.comparison = TableView(), TableView(), TableView(session)
        self.sheet_table, self.sheet_facts = TableView(), BlocksView()
        self.node_sheet, self.vector_mean = BlocksView(session), PlanView()
        self.vector_mean.tools.hide()
        self.vector_mean.setMinimumSize(200, 100)
        self.vector_mean.hide()
        self.nodes = _beside((self.node_sheet, self.vector_mean), (6_800, 3_200))
        self.sheet_table.grid.setSortingEnabled(False)
        self.sheet = _beside((self.sheet_table, self.sheet_facts), (6_900, 3_100))
        self.tabs, self.stack, self.notice = QTabBar(drawBase=False, expanding=False), QStackedWidget(), Notice()
        for title, page in (
            ("Traverses", self.closures),
            ("Levelling", self.levelling),
            ("Sheet", self.sheet),
            ("Nodal points", self.nodes),
            ("Comparison", self.comparison),
        ):
            self.tabs.addTab(title)
            self.stack.addWidget(page)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.currentChanged.connect(self.stack.setCurrentIndex)
        self.limits, self.export = (flat_button(text) for text in ("Limits…", "Export sheets…"))
        bar = row_of(self.tabs, self.notice, self.limits, self.export, margin=2)
        bar.setStretch(1, 1)
        layout = column_of(bar, self.stack)
        layout.setSpacing(0)
        self.setLayout(layout)

    @property
    def page(self) -> QWidget:
        return self.stack.currentWidget() or self.closures

    def turn_to(self, page: QWidget) -> None:
        self.tabs.setCurrentIndex(self.stack.indexOf(page))

    def show_nodes(self, blocks: Sequence[Block], vector_mean: Plan | None, units: Units) -> None:
        self.node_sheet.set_blocks(blocks)
        self.vector_mean.setVisible(vector_mean is not None)
        self.vector_mean.set_units(units)
        self.vector_mean.set_plan(vector_mean or Plan())


def _beside(widgets: Sequence[QWidget], sizes: Sequence[int]) -> QSplitter:
    splitter = QSplitter()
    for widget in widgets:
        splitter.addWidget(widget)
    splitter.setSizes(list(sizes))
    return splitter
