import re

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from surveydesk.gui.models.ordering import sorted_rows


@given(
    st.lists(
        st.builds("{}{}_{}".format, st.text("abc", min_size=1), st.integers(0, 2000), st.integers(0, 20)), min_size=1
    )
)
def test_numbers_within_names_sort_by_their_value(names):
    def key(name):
        return [int(part) if part.isdigit() else part for part in re.split(r"(\d+)", name)]

    column = np.array(names, object)
    assert column[sorted_rows(column, descending=False)].tolist() == sorted(names, key=key)


def test_blank_cells_come_last_either_way():
    for column in (np.array(["", "b", "A"], object), np.array([np.nan, 2, 1])):
        assert sorted_rows(column, descending=False).tolist() == [2, 1, 0]
        assert sorted_rows(column, descending=True).tolist() == [1, 2, 0]
