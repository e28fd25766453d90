"""A table of results."""

from PySide6.QtGui import QAction, Qt
from PySide6.QtWidgets import QAbstractItemView, QWidget

from surveydesk.gui.models.grid_model import GridModel
from surveydesk.gui.models.session import Session
from surveydesk.gui.views.grids.filter_bar import FilterBar
from surveydesk.gui.views.grids.grid_view import GridView
from surveydesk.gui.views.widgets import column_of
from surveydesk.report.document import Table


class TableView(QWidget):
    """Shows a table of the document model. With a session, rows that have ids take part in the shared selection."""

    def __init__(self, session: Session | None = None, filtered: bool = False, noun: str = "row") -> None:
        super().__init__()
        self.model = GridModel(self)
        self.grid = GridView(self.model, session)
        self.grid.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.grid.setTabKeyNavigation(False)
        self.grid.verticalHeader().hide()
        self.grid.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.grid.addAction(copy := QAction("Copy", self))
        copy.triggered.connect(self.grid.copy)
        self.filter_bar = FilterBar(self.model, noun) if filtered else None
        layout = column_of(*filter(None, (self.filter_bar, self.grid)))
        layout.setSpacing(0)
        self.setLayout(layout)

    def set_table(self, table: Table | None) -> None:
        table = Table([]) if table is None else table
        self.model.set_table(table)
        self.grid.fit_columns()
        self.grid.horizontalHeader().setStretchLastSection(bool(table.columns) and not table.columns[-1].numeric)
        self.grid.follow_selection()

    def fit_height(self, most_lines: int = 12) -> None:
        """Take just the height that the rows need, up to a limit."""
        grid, lines = self.grid, min(len(self.model.order), most_lines)
        height = grid.horizontalHeader().sizeHint().height() + lines * grid.verticalHeader().defaultSectionSize()
        grid.setFixedHeight(height + grid.horizontalScrollBar().sizeHint().height() + 2 * grid.frameWidth())

    def set_faded(self, faded: bool) -> None:
        """For figures that are out of date."""
        self.model.faded = faded
        self.grid.viewport().update()
