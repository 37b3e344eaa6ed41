import io
import json
import re
import sys
from datetime import datetime

import pytest

from quitus import cli, terminal
from quitus.demo.hub import FILES as HUB
from tests import servers
from tests.incidents.logs.reading import FILES


@pytest.fixture(autouse=True)
def _english(monkeypatch):
    monkeypatch.setattr(terminal, "language", lambda: "en")


def test_json_has_offsets_nulls_and_row_numbers(capsys):
    arguments = [str(FILES / "troubled-rows.csv"), "--json", "--timezone", "Europe/Paris"]
    assert cli.main(["read-log", *arguments]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["incidents"][1] == {
        "machine": "SRM-1",
        "a": "2026-10-25T01:50:00+02:00",
        "b": None,
        "c": None,
        "d": "2026-10-25T03:10:00+01:00",
        "description": "across the clock change",
        "code": None,
    }
    assert [problem["row"] for problem in result["problems"]] == [4, 5]


def test_the_text_shows_the_columns_and_honours_the_options(capsys):
    options = ["--timezone=Europe/Paris", "--repeated-hour=second", "--except=Description=fine"]
    assert cli.main(["read-log", str(FILES / "troubled-rows.csv"), *options]) == 0
    text = capsys.readouterr().out
    assert "d = End\n" in text
    assert "2026-10-25T02:30:00+01:00" in text
    assert text.endswith("Incidents: 4. Rows filtered out: 1. Problems: 1.\n")


@pytest.mark.parametrize(
    ("content", "options", "named"),
    [
        ("Start,End\n02/03/2026 09:00,\n", [], "--dates"),
        ("Start,Duration\n2026-03-02 09:00,5\n", [], "--duration-unit"),
        ("Start,End\n09:00,09:10\n", [], "--column date="),
        ("Time,State\n2026-03-02 09:00,Jam\n", [], "--until-next"),
        ("Start,End\n", ["--timezone", "Mars/Olympus"], "--timezone"),
        ("Start,End\n", ["--only", "Kind=x"], "--only"),
        ("Time,Event\n2026-03-02 09:00,ENTER\n", [], "--came"),
        ("Start,End\n02.03. 09:00,02.03. 09:10\n", [], "--period"),
        ("Start,End\n", ["--encoding", "none"], "--encoding"),
        ("", [], "empty"),
        (None, [], "cannot be read"),
    ],
)
def test_a_file_that_is_not_read_exits_2_with_the_cause(tmp_path, capsys, content, options, named):
    path = tmp_path / "log.csv"
    if content is not None:
        path.write_text(content)
    assert cli.main(["read-log", str(path), "--json", *options]) == 2
    output = capsys.readouterr()
    assert (output.out, named in output.err) == ("", True)


def test_a_terminal_without_a_letter_still_gets_the_log(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert cli.main(["read-log", str(FILES / "form1-de.txt")]) == 0
    assert b"Gabel f?hrt" in sys.stdout.buffer.getvalue()


def test_the_command_stores_nothing(tmp_path):
    command = [sys.executable, "-m", "quitus", "read-log", FILES / "form1-fr.csv", "--json"]
    done = servers.run(command, HOME=tmp_path, XDG_DATA_HOME=tmp_path)
    assert (len(json.loads(done.stdout)["incidents"]), list(tmp_path.iterdir())) == (3, [])


def sifted(capsys, *arguments):
    assert cli.main(["read-log", "--json", *map(str, arguments)]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(("options", "is_said"), [([], True), (["--column", "b="], False)])
def test_unused_acknowledgements_are_pointed_out(capsys, options, is_said):
    assert cli.main(["read-log", str(HUB / "messages.csv"), *options]) == 0
    assert ("(--column b=Quittiert)" in capsys.readouterr().err) == is_said


def test_the_hubs_messages_make_its_stops(capsys):
    tables = ("--elements", HUB / "elements.csv", "--codes", HUB / "codes.csv")
    result = sifted(capsys, HUB / "messages.csv", *tables, "--column", "b=Quittiert")
    times = [[datetime.fromisoformat(one[key]) for key in "ad"] for one in result["incidents"]]
    assert (len(times), sum((d - a).total_seconds() for a, d in times)) == (992, 88_357)
    assert len(result["warnings"]) == 292
    assert len(result["consequences"]) + result["joined"] == 3916 - 992 - 292
    first = result["consequences"][0]
    assert (first["machine"], first["root"]["machine"]) == ("FT119", "FT116")
    assert result["unknown_codes"] == result["unknown_elements"] == result["problems"] == []


@pytest.fixture
def _small_plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = ["c 01,X9,00:00,05:00", "C1,x9,05:10,06:00", "C2,007,01:00,05:20", "L1,7,02:00,03:00"]
    timed = [re.sub(r",(?=\d\d:)", ",2026-03-02 08:", row) for row in [*rows, "Z,7,02:00,03:00"]]
    (tmp_path / "log").write_text("\n".join(["Machine,Code,Start,End", *timed]))
    (tmp_path / "codes").write_text("Code;Stops;May follow;Machine type\n7;yes;yes\n7;no;no;lift")
    (tmp_path / "units").write_text("Element;Area;Type\nC1;A;\nC2;A;\nL1;A;Lift")
    (tmp_path / "bad").write_text("Code;Stops\n7;maybe")


@pytest.mark.usefixtures("_small_plant")
def test_limits_types_and_unknown_names(capsys):
    def machines(result):
        keys = ("incidents", "warnings", "consequences")
        return [" ".join(one["machine"] for one in result[key]) for key in keys]

    tables = ("log", "--codes", "codes", "--elements", "units")
    result = sifted(capsys, *tables)
    assert machines(result) == ["C1 Z C1", "L1", "C2"]
    assert result["unknown_codes"] == [{"code": "X9", "messages": 2}]
    assert result["unknown_elements"] == [{"machine": "Z", "messages": 1}]
    assert machines(sifted(capsys, *tables, "--join=10", "--cascade=19")) == ["C1 C2 Z", "L1", ""]
    assert sifted(capsys, "log", "--elements=units", "--join=10")["joined"] == 1
    assert cli.main(["read-log", *tables]) == 0
    assert "catalogue: X9 (2).\n" in capsys.readouterr().out


@pytest.mark.usefixtures("_small_plant")
def test_a_bad_row_of_the_catalogue_is_named_with_its_file(capsys):
    assert cli.main(["read-log", "log", "--codes", "bad"]) == 2
    assert capsys.readouterr().err.startswith("bad: Row 2, Stops: Write “yes” or “no”")
