import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import titov
from titov.charts import terminal
from titov.charts.codes import short_codes
from titov.charts.layout import Chart


@pytest.mark.parametrize(
    ("labels", "codes"),
    [
        (["WO-4127", "WO-4128", "Rush"], ["27", "28", "Ru"]),
        (["WO-4127", "WO-4227"], ["127", "227"]),
        (["Laser", "Lathe", "Mill 1", "Press brake"], ["La", "Lt", "M1", "Pb"]),
        (["7", "10", "110"], ["7", "10", "110"]),
    ],
)
def test_codes_recall_their_labels(labels, codes):
    assert short_codes(labels) == codes


@given(st.lists(st.text("ab01 -", max_size=4)))
def test_a_code_is_neither_another_code_nor_another_label(labels):
    codes = short_codes(labels)
    assert len(set(codes)) == len(labels)
    assert all(it == label or it not in labels for it, label in zip(codes, labels, strict=True))


def test_most_bars_of_the_week_have_a_label_that_the_key_explains(week):
    ax = week.plot(ax=Figure(figsize=(22, 12)).subplots())
    key = dict(text.get_text().split(" = ") for text in ax.get_legend().texts)
    assert sorted(key.values()) == sorted(week.shop.job_labels)
    assert {text.get_text() for text in ax.texts} <= {*key, *key.values()}
    assert len(ax.texts) > 0.7 * week.shop.operation_count


def test_the_terminal_cuts_no_label(week):
    chart = Chart.of(week, "machine")
    lines = [line.plain for line in terminal.lines(chart, 120)]
    rows, key = "\n".join(lines[: len(chart.row_labels)]), "\n".join(lines[len(chart.row_labels) :])
    labels = set(re.findall(r"\|(WO-\d+|\w+)", rows))
    codes = labels - set(week.shop.job_labels)
    assert len(codes) > 10
    assert all(f"{code} WO-41{code}" in key for code in codes)


def test_wide_letters_keep_the_terminal_in_line():
    plan = titov.solve(titov.Instance({"歯車": [("m", 5)], "e\u0301": [("m", 5)]}))
    row = next(terminal.lines(Chart.of(plan, "machine"), 23))
    assert (row.cell_len, "|歯車=" in row.plain, "|e\u0301=" in row.plain) == (22, True, True)
