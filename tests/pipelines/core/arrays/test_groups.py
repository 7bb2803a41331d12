"""The helpers for rows in order, against pandas and plain Python."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from pipelines.core.arrays import groups

quick = settings(max_examples=60, derandomize=True, deadline=None)
small = st.integers(-3, 3)
triples = st.lists(st.tuples(small, small, small), max_size=30)


def columns_of(rows):
    return np.array(rows, dtype=np.int64).reshape(-1, 3).T


@quick
@given(triples)
def test_rows_are_ordered_as_a_stable_sort_orders_them(rows):
    wanted = sorted(range(len(rows)), key=rows.__getitem__)
    assert groups.ordering(*columns_of(rows)).tolist() == wanted


@quick
@given(triples)
def test_running_sums_begin_again_in_each_group(rows):
    unit, kind, amounts = columns_of(sorted(rows))
    wanted = pd.Series(amounts).groupby([unit, kind]).cumsum()
    assert groups.running(amounts, groups.changes(unit, kind)).tolist() == wanted.tolist()


@quick
@given(triples)
def test_ranges_are_spread_and_empty_ones_give_nothing(rows):
    first, end, _ = columns_of(rows)
    wanted = [(owner, place) for owner, (a, b, _) in enumerate(rows) for place in range(a, b)]
    assert list(zip(*groups.spread(first, end), strict=True)) == wanted


@quick
@given(st.sets(small), st.lists(small))
def test_a_key_is_found_or_has_the_place_minus_one(keys, wanted):
    keys = sorted(keys)
    found = groups.places_in(np.array(keys, dtype=np.int64), np.array(wanted, dtype=np.int64))
    assert found.tolist() == [keys.index(key) if key in keys else -1 for key in wanted]


@quick
@given(st.lists(st.tuples(st.integers(0, groups.KEY_UNITS - 1), st.integers(-(2**53), 2**53 - 1))))
def test_an_axis_orders_by_unit_and_time_and_gives_both_back(pairs):
    unit, instant = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    back = groups.unit_and_time(np.sort(groups.unit_time_key(unit, instant)))
    assert list(zip(*back, strict=True)) == sorted(pairs)


@quick
@given(st.lists(st.dates(date(1900, 1, 1), date(2100, 1, 1)), max_size=8))
def test_months_are_those_of_the_calendar(days):
    epoch = date(1970, 1, 1)
    months = groups.month_numbers(np.array([(day - epoch).days for day in days], dtype=np.int64))
    assert months.tolist() == [day.year * 12 + day.month - 1 for day in days]
    firsts = [epoch + timedelta(days=int(number)) for number in groups.days_of(months)]
    assert firsts == [day.replace(day=1) for day in days]
