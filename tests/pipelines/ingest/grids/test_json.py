"""JSON and JSON Lines as tables. All records are synthetic."""

import json

import pandas as pd
import pytest

from tests.support.extracts import read, records, refusals, warnings

FIRST = {"unit": "A", "start": "2024-01-05T08:00:00Z", "end": "2024-01-06", "state": "U1"}
SECOND = {"unit": "007", "start": "2024-01-15 08:00", "state": "D1", "derate_mw": 1.234}
FRAME = pd.DataFrame([FIRST, SECOND])


def lines(*values):
    return "".join(f"{json.dumps(value)}\n" for value in values)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps([FIRST, SECOND]),
        json.dumps({"metadata": {"datasets": ["A"]}, "errors": [], "data": [FIRST, SECOND]}),
        lines(FIRST, SECOND),
        f"```json\n// Exported today\n{lines(FIRST, SECOND)}```",
        json.dumps(FIRST, indent=2) + json.dumps(SECOND, indent=2),
        lines({"data": [FIRST]}, {"data": []}, {"data": [SECOND]}),
        lines([FIRST], [SECOND]),
        json.dumps([list(FRAME), *FRAME.to_numpy().tolist()]),
        json.dumps(FRAME.to_dict("list")),
        *(FRAME.to_json(orient=form) for form in ("columns", "split", "records")),
    ],
    ids=range(12),
)
def test_every_usual_arrangement_gives_the_same_records(text):
    extract = read(text)
    found = extract.tables[0].records
    assert (extract.problems, found["unit"].tolist()) == ([], ["A", "007"])
    assert found["end"].isna().tolist() == [False, True]
    assert found["derate_mw"][1] == 1.234


@pytest.mark.parametrize(
    ("indent", "line"), [(1, 8), (None, 2)], ids=["its first line", "its number in one line"]
)
def test_a_bad_record_is_named_by_its_place(indent, line):
    text = json.dumps([FIRST, SECOND | {"start": "soon {", "cause": 'a "}" b'}], indent=indent)
    assert refusals(read(text)) == [(line, 'start "soon {" is not a date or time.')]


def test_a_broken_line_of_json_lines_costs_only_itself():
    extract = read(lines(FIRST) + '{"unit": "B", "sta\n\n' + lines(SECOND))
    ((line, reason),) = refusals(extract)
    assert (line, "damaged or incomplete" in reason) == (2, True)
    (table,) = extract.tables
    assert (table.rows_read, table.records["source_row"].tolist()) == (3, [1, 4])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (json.dumps([FIRST, SECOND], indent=1)[:-30], "line 11: the JSON is damaged"),
        ('[{"unit": "A", "unit": "B"}]', "two values of one name"),
        ("[]", "no record"),
        (json.dumps([FIRST, 5]), "no list of objects"),
    ],
)
def test_json_that_holds_no_whole_table_is_refused_with_its_cause(text, words):
    ((line, reason),) = refusals(read(text))
    assert (line, words in reason) == (None, True), reason


def test_each_list_in_one_object_is_a_table_of_its_own():
    extract = read(json.dumps({"units": [{"unit": "A", "fleet": "gas"}], "events": [FIRST]}))
    assert [table.kind for table in extract.tables] == ["unit_records", "event_records"]


def test_a_nested_value_is_a_column_named_by_its_path():
    nested = {"unit": {"name": "A"}, "event": {"start": "2024-01-05", "end": None, "type": "U1"}}
    assert records(json.dumps([nested]))["unit"].tolist() == ["A"]


def test_steps_within_a_record_are_warned_of_and_are_no_records():
    steps = [{"from": "2024-01-05T08:00:00Z", "mw": 0}, {"from": "2024-01-05T09:00:00Z", "mw": 9}]
    extract = read(json.dumps(FIRST | {"steps": steps}))
    assert len(extract.tables[0].records) == 1
    assert '"steps"' in warnings(extract, "nested_rows")[0]
    assert read(json.dumps(FIRST | {"steps": steps[:1]})).problems == []


def test_a_header_in_square_brackets_is_no_json():
    assert len(records("[Unit],[Start],[End],[State]\nA,2024-01-05,,U1\n")) == 1
