"""The table of elements, as people save and paste it."""

from datetime import date, time

import pytest

from acceptance.element_table.reading import MOST_UNITS, ElementRow, read_elements
from acceptance.tables.sheets import TableError
from acceptance.tables.writing import Page, write_xlsx

PLANT = [
    ElementRow("RBG1", {"area": "Allée 1", "type": "crane", "weight": "1/6", "buffer_s": 0}),
    ElementRow("FT1", {"area": "", "type": "conveyor", "weight": "0.25", "buffer_s": 90}),
]


def workbook(*rows):
    return write_xlsx([Page("Cover", [["Made-up plant"]]), Page("List", rows)])


def one(heading, cell):
    """Read one cell, and return its value or what is said against it."""
    table = read_elements(f"Element\t{heading}\nX\t{cell}")
    return (
        table.problems[0].message.render() if table.problems else table.rows[0].values.popitem()[1]
    )


@pytest.mark.parametrize(
    "source",
    [
        "id,area,type,weight,buffer_s\nRBG1,Allée 1,crane,1/6,\nFT1,,conveyor,0.25,90".encode(),
        "Plan\n\nPos.;TYP;Puffer [min];Gewichtung;Bereich;Element\n1;crane;-;1/6;Allée 1;RBG1\n\n"
        "2;conveyor;1,5;0,25;;FT1\nSumme;;;0,42;;".encode("cp1252"),
        "Repère\tZone\tType\tPondération (%)\tTampon\nRBG1\tAllée 1\tcrane\t1/6\t0\n"
        "FT1\t\tconveyor\t25\t1:30".encode("utf-16"),
        "RBG1\tAllée 1\tcrane\t1/6\t\r\nFT1\t\tconveyor\t25 %\t90 s\r\n",
    ],
)
def test_ordinary_tables_give_the_same_rows(source):
    table = read_elements(source)
    assert (table.rows, table.problems) == (PLANT, [])


def test_a_workbook_gives_fractions_back_and_names_what_it_made_dates_and_hours_of():
    table = read_elements(
        workbook(
            ["Element", "Area", "Type", "Weight %", "Buffer (m:ss)"],
            ["RBG1", "Allée 1", "crane", 1 / 6, None],
            ["FT1", None, "conveyor", 0.25, time(0, 1, 30)],
            ["FT2", None, "conveyor", date(2026, 6, 1), time(5)],
        )
    )
    assert table.rows == PLANT
    as_date, as_hours = (problem.message.render() for problem in table.problems)
    assert as_date.startswith("Row 4, Weight %: “2026-06-01” is a date")
    assert as_hours.startswith("Row 4, Buffer (m:ss): “05:00:00” may be hours")
    assert "“List”" in table.notes[-1].render()


@pytest.mark.parametrize(
    ("heading", "cell", "value"),
    [
        ("k", "0,125", "0.125"),
        ("Weight k", "1.000", "1"),
        ("Weight", "12,5%", "0.125"),
        ("Weight in %", "0.5", "0.005"),
        ("Weight", "0,166666667", "1/6"),
        ("Weight", "0.1667", "0.1667"),
        ("Weight", "½", "1/2"),
        ("Weight", "0", "0"),
        ("Weight", "n/a", ""),
        ("Buffer", "300", 300),
        ("Buffer", "5 min", 300),
        ("Buffer", "5:00", 300),
        ("Pufferzeit in Minuten", "2", 120),
        ("Buffer (h:mm)", "1:30", 5400),
        ("Payload (kg)", "1.200", 1200),
        ("Zählt als", "Maschine", False),
    ],
)
def test_a_cell_is_read_exactly(heading, cell, value):
    assert one(heading, cell) == value


@pytest.mark.parametrize(
    ("heading", "cell", "cause"),
    [
        *[("Weight", c, "is a date") for c in ("01. Jun", "6-janv.", "Jan-06", "1/6/26", "46028")],
        *[("Weight", cell, "no weight from 0 to 1") for cell in ("25", "7/6", "1/0", "-0.1", "x")],
        *[("Buffer", cell, "no buffer") for cell in ("-5", "soon", "25 h")],
        ("Buffer", "1.200", "decimals or thousands"),
        *[("Payload", cell, "whole kilograms") for cell in ("1e99", "2.5")],
        ("Area", "x" * 61, "at most 60"),
        ("Counts as", "robot", "“machine” or “element”"),
    ],
)
def test_a_bad_cell_is_named(heading, cell, cause):
    said = one(heading, cell)
    assert said.startswith(f"Row 2, {heading}: ")
    assert cause in said


def test_a_bad_row_is_named_and_the_others_are_read():
    table = read_elements("element,weight\nA,1\n,1\na,0.5\nB,0,5\nC,1")
    assert [row.number for row in table.rows] == ["A", "C"]
    assert [problem.row for problem in table.problems] == [3, 4, 5]
    assert "already in row 2" in table.problems[1].message.render()


def test_what_was_assumed_or_left_out_is_said():
    table = read_elements("Element;Weight (kg);Buffer\nA;1;5")
    assert table.rows == [ElementRow("A", {"buffer_s": 5})]
    unused, seconds = (note.render() for note in table.notes)
    assert "not read: Weight (kg)" in unused
    assert "read as seconds" in seconds


def test_cranes_are_machines_and_the_rest_are_elements():
    cranes = ["Stacker crane", "SRM", "RBG", "Regalbediengerät", "Transtockeur", "Shuttle"]
    others = ["Shuttle lift", "RBG-Zuförderer", "control system", "Waage", ""]
    assert [ElementRow("7", {"type": name}).is_element for name in cranes] == [False] * 6
    assert [ElementRow("7", {"type": name}).is_element for name in others] == [True] * 5
    assert not ElementRow("RBG1").is_element
    assert ElementRow("RBG1", {"element": True}).is_element


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (b"start,end\n08:00,09:00", "No column is headed"),
        ("Area;Weight\nA;1", "No column is headed"),
        ("Element;Weight\n", "no row"),
        ("\n".join(map(str, range(MOST_UNITS + 1))), "more than 2000"),
    ],
    ids=range(4),
)
def test_what_is_no_table_of_elements_is_refused(source, cause):
    with pytest.raises(TableError, match=cause):
        read_elements(source)
