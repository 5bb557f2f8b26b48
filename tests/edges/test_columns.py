"""Which columns are numbers, and that nothing is spoiled by becoming one."""

import json
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from gnfast._edges.columns import column_of
from gnfast._edges.json_values import from_json, to_json


@pytest.mark.parametrize(
    ("values", "numbers"),
    [
        (["12.5", " 3 ", "-1e-3", ".5", "+1", "1.5E+10"], [12.5, 3, -0.001, 0.5, 1, 1.5e10]),
        ([1, "2", None, "", Decimal("0.5"), True, pd.NA], [1, 2, np.nan, np.nan, 0.5, 1, np.nan]),
        (["inf", "nan", "0"], [np.inf, np.nan, 0]),
        (np.array([1, 2], dtype=np.uint64), [1, 2]),
        ([1e300, 2**53 - 1], [1e300, 2**53 - 1]),
    ],
)
def test_numbers_in_any_form(values, numbers):
    assert column_of(values).dtype == np.float64
    assert_array_equal(column_of(values), numbers)


@pytest.mark.parametrize(
    "odd",
    [
        "007",
        "+4930123456",
        "1_000",
        "2310009E13",
        "9007199254740993",
        2**53 + 1,
        10**400,
        "n/a",
        "\u0661",
        [1, 2],
        "1,5",
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_a_float_would_spoil_stays(odd):
    assert column_of(["1", odd, None, float("nan")]).tolist() == ["1", odd, None, None]


def test_the_gaps_of_a_table():
    assert_array_equal(column_of(["1", "NA", ""], "NA".__eq__), [1, np.nan, np.nan])
    assert column_of(["DE", "NA", ""], "NA".__eq__).tolist() == ["DE", "NA", None]


@given(st.lists(st.floats(allow_nan=False), min_size=1))
def test_floats_as_text_come_back(values):
    assert column_of(list(map(repr, values))).tolist() == values


LEAVES = st.none() | st.integers() | st.text(max_size=2) | st.binary(max_size=2)
HASHABLES = st.recursive(LEAVES, lambda inner: st.tuples(inner, inner) | st.frozensets(inner), max_leaves=4)


@given(HASHABLES | st.lists(HASHABLES) | st.dictionaries(HASHABLES, st.sets(LEAVES), max_size=2))
def test_tagged_json_keeps_types(value):
    back = from_json(json.loads(json.dumps(to_json(value, tagged=True))))
    assert (back, type(back)) == (value, type(value))
