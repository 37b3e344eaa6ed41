import pytest
from django.utils import translation

from acceptance.code_table.reading import MOST_CODES, read_codes
from acceptance.tables.sheets import TableError
from acceptance.tables.writing import Page, write_xlsx
from incidents.models import Category
from rams.catalogue import Catalogue, Code

CODES = [Code("E1", "Jam", True, True, "user"), Code("7", "Oil low", False, False, "")]


@pytest.mark.parametrize(
    "source",
    [
        b"code;text;stops;may follow;cause\nE1;Jam;yes;yes;user\n7;Oil low;no;no;",
        (
            b"Katalog\n\nVerursacher,Fehlercode,Folgefehler,Meldetext,Stoppt (ja/nein)\n"
            b"Betreiber,E1,x,Jam,JA\n-,7,,Oil low,nein"
        ),
        "Code défaut\tLibellé\tArrête\tPeut suivre\tCause\n"
        "E1\tJam\toui\tVRAI\tUtilisateur\n7\tOil low\tnon\tnon\t".encode("cp1252"),
        "E1\tJam\tyes\tyes\tuser\n7\tOil low\tno",
    ],
)
def test_a_catalogue_reads_alike_in_any_language_and_order(source):
    table = read_codes(source)
    assert (table.rows, table.problems) == (CODES, [])


def test_a_workbook_gives_numbers_and_truth_values():
    rows = [["Code", "Text", "Stops"], [7, "Oil low", False]]
    assert read_codes(write_xlsx([Page("Codes", rows)])).rows == CODES[1:]


def test_each_bad_row_is_named():
    table = read_codes(
        "Code;Stops;Cause;Kind of cause;Machine type\n007;no\n7;yes\n7;yes;;;Lift\n"
        "A;perhaps\nB;yes;both\nC;yes;;luck\n;yes"
    )
    assert [row.code for row in table.rows] == ["007", "7"]
    assert [(one.row, one.column) for one in table.problems] == [
        (3, "Code"),
        (5, "Stops"),
        (6, "Cause"),
        (7, "Kind of cause"),
        (8, "Code"),
    ]
    assert table.problems[0].message.render() == "Row 3, Code: “7” is already in row 2."


def test_an_empty_cell_among_ticks_is_asked_about():
    assert [one.row for one in read_codes("Code;Stops\nA;x\nB;").problems] == [3]
    assert [row.stops for row in read_codes("Code;Stops\nA;no\nB;").rows] == [False, True]


@pytest.mark.parametrize("language", ["en", "fr", "de"])
def test_every_kind_of_cause_is_read_by_its_label_and_its_value(language):
    with translation.override(language):
        names = [*Category.labels, *Category.values]
        text = "Code;Category\n" + "\n".join(f"{n};{name}" for n, name in enumerate(names))
    assert [row.category for row in read_codes(text).rows] == Category.values * 2


def test_what_is_no_catalogue_or_too_long_is_refused():
    with pytest.raises(TableError, match="No column is headed “Code”"):
        read_codes(b"Element;Area\nA;1")
    with pytest.raises(TableError, match=f"more than {MOST_CODES} rows"):
        read_codes("Code\n" + "\n".join(map(str, range(MOST_CODES + 1))))


def test_a_row_for_the_type_wins_and_spellings_of_a_code_are_one():
    general, special = Code("007"), Code("7", stops=False, machine_type="Lift")
    catalogue = Catalogue([special, general, Code("E07")], types={"H1": "lift", "C1": "crane"})
    assert [catalogue.find("07", unit) for unit in ("H1", "C1", "?")] == [special, general, general]
    assert catalogue.find(" e07") == Code("E07")
    assert catalogue.find("E7") is None
