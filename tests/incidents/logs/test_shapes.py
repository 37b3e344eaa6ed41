from datetime import date, datetime, time, timedelta

import pytest

from acceptance.tables.writing import Page, write_xlsx
from incidents.logs.results import QuestionError
from tests.incidents.logs.reading import FILES, problems, read, stops

TWO = [("M1", "03-02T09:10", 25), ("M2", "03-13T23:50", 51)]
A1, D1, A2, D2 = "2026-03-02 09:10", "2026-03-02 09:35", "2026-03-13 23:50", "2026-03-14 00:41"
ROWS = f"M1;{A1};{D1}\nM2;{A2};{D2}\n"
SPLIT = "M1;02.03.2026;09:10;02.03.2026;09:35\nM2;13.03.2026;23:50;14.03.2026;00:41\n"
CLOCKS = "M1;2026-03-02;09:10;09:35\nM2;2026-03-13;23:50;00:41\n"


@pytest.mark.parametrize("name", ["form1-en.csv", "form1-fr.csv", "form1-de.txt"])
def test_form_1_reads_the_same_in_each_language(name):
    log = read((FILES / name).read_bytes())
    assert stops(log) == [
        ("SRM-1", "03-02T09:10", 25),
        ("SRM-2", "03-03T14:02", 12),
        ("SRM-1", "03-13T23:50", 51),
    ]
    last = log.lines[-1]
    assert (last.b - last.a, last.c - last.a, log.problems) == (300, 1200, [])
    assert all(line.description for line in log.lines)


@pytest.mark.parametrize(
    "headers",
    [
        "MACHINE;START;END",
        "asset_id;start_time;end_time",
        "turbine_num;time_on;time_off",
        "Crane;From;To",
        "RBG;Störungsbeginn;Störungsende",
        "Anlage;von;bis",
        "Gerät;Gekommen;Gegangen",
        "Kran;STARTZEIT;ENDZEIT",
        "N° de machine;Début de l'arrêt;Fin de l'arrêt",
        "Équipement;Apparition;Disparition",
        "Machine;A;D",
        "Unit;Start;Stop",
        "Unit;Stopped;Started",
        "Unit;Stop;Restart",
        "Device;Raised;Cleared",
        "Line;Down;Up",
        "EquipmentName;DowntimeStart;DowntimeEnd",
        "Maschine;Stoerung;Behoben",
        "Machine;TIMEON;TIMEOFF",
        "Transtockeur;Heure de panne;Heure de reprise",
        "Machine;Failure time;Repair finished",
        "Machine;Timestamp;Resolved at",
        "Machine;De;À",
        "Machine;OutageBegin;OutageEnd",
    ],
)
def test_headers_are_recognised(headers):
    log = read(f"{headers}\n{ROWS}")
    assert (stops(log), log.problems) == (TWO, [])


@pytest.mark.parametrize(
    "text",
    [
        f"Log\nAs of;2026-03-20\nPeriod;2026-03-01;2026-03-14\n\nMachine;Start;End\n{ROWS}",
        f"Machine;Start;End\n;[date time];[date time]\n{ROWS};;\nTotal;;76\n",
        f"Where;When;\nMachine;Start;End\n{ROWS}",
        f"```csv\nMachine;Start;End\n{ROWS}```\n",
        f"Machine;Start;End\nM1;{A1};{D1}\nMachine;Start;End\nM2;{A2};{D2}\n",
        f"Machine;Start date;Start time;End date;End time\n{SPLIT}",
        f"Gerät;Beginn;;Ende;\n;Datum;Uhrzeit;Datum;Uhrzeit\n{SPLIT}",
        f";Début;;Fin;\nAppareil;Date;Heure;Date;Heure\n{SPLIT}",
        f"Machine;Date;Time;End date;End time\n{SPLIT}",
        f"Machine;Date;Start;End\n{CLOCKS}",
        f"Machine;Start date;Start time;End time\n{CLOCKS}",
        f"Machine;Date;Time;Restored\n{CLOCKS}",
        f"Machine;Date;Times;\n;;from;to\n{CLOCKS}",
        "Machine;Day;From;To\nM1;2026-03-02 00:00:00;9.10;9.35\nM2;2026-03-13 00:00:00;23.50;0.41",
        "Machine;Date;From;To\nM1;20260302;910;935\nM2;20260313;2350;2441\n",
        "Machine;Date;From;To\nM1;46083;0,381944;0,399306\nM2;46094;0,993056;0,028472\n",
        f"Machine;Start;End\nM1;{A1};9:35 AM\nM2;{A2};12:41 AM\n",
        "Machine;Date;Time;Downtime\nM1;2026-03-02;09:10;0:25\nM2;2026-03-13;23:50;0:51\n;;;1:16",
        f"Machine;Start;Acknowledged;End;Duration\nM1;{A1};{A1};{D1};25\nM2;{A2};;{D2};51\n",
        f"No.;Machine;Start;End;Status\n1;M1;{A1};{D1};closed\n2;M2;{A2};{D2};closed\n3;;;;\n4;;;;",
        f"Machine;Fault;Start;End\nM1;1204;{A1};{D1}\nM2;45012;{A2};{D2}\n",
        f"Machine;Shift start;Stop;Restart\nM1;06:00;{A1};{D1}\nM2;22:00;{A2};{D2}\n",
        f"Machine;Start;Uptime;Response time;Downtime\nM1;{A1};9:00;0:03;0:25\nM2;{A2};1:00;;0:51",
    ],
    ids=range(23),
)
def test_a_table_is_found_however_it_is_laid_out(text):
    log = read(text)
    assert (stops(log), problems(log), log.rows) == (TWO, {}, 2)


def test_columns_with_unknown_headers_or_none_are_asked_for():
    for text, columns in (
        (f"Wo;T1;T2\n{ROWS}", {"machine": "wo", "a": "T1", "d": "T2"}),
        (ROWS, {"machine": "#1", "a": "#2", "d": "#3"}),
        (f"W;P;Q;R;S\n{SPLIT}", {"machine": "W", "a": "P+Q", "d": "R+S"}),
    ):
        with pytest.raises(QuestionError, match="Several columns"):
            read(text)
        assert stops(read(text, columns=columns)) == TWO
    with pytest.raises(QuestionError, match=r"no column “Finish”.*“T2”"):
        read(f"Wo;T1;T2\n{ROWS}", columns={"d": "Finish"})


def test_of_two_ends_neither_is_taken_unasked():
    text = f"Start;Cleared;Restarted\n{A1};{A1};{D1}\n"
    with pytest.raises(QuestionError, match="“End”: “Cleared”, “Restarted”"):
        read(text)
    assert stops(read(text, columns={"d": "Restarted"})) == [("", "03-02T09:10", 25)]


def test_each_troubled_row_is_named_and_the_others_are_read():
    data = (FILES / "troubled-rows.csv").read_bytes()
    log = read(data)
    assert [stop[2] for stop in stops(log)] == [20, 140, None, 5]
    assert log.lines[-1].description == "=1+1"
    assert problems(log) == {
        4: "The clocks went back that night, so 02:30 came twice. Say which is meant.",
        5: "“End” lies before “Start”.",
    }
    assert [stops(read(data, repeated={"4": which}))[2][2] for which in (0, 1)] == [150, 90]


def test_a_row_may_settle_its_own_repeated_hour():
    rows = "2026-10-25;02:50;02:10;\n2026-10-25;02:30;04:00;90 min\n2026-03-29;02:30;04:00;\n"
    log = read(f"Date;Start;End;Duration\n{rows}")
    assert [stop[2] for stop in stops(log)] == [20, 90]
    assert problems(log) == {4: "02:30 does not exist that day: the clocks went forward."}


def test_an_end_goes_to_the_next_day_on_the_days_when_the_clocks_change():
    rows = ("2026-10-25;18:00", "2026-03-29;18:00", "2026-03-29;04:00", "2026-03-29;01:00")
    log = read("Date;Start;End\n" + "".join(f"{row};02:30\n" for row in rows))
    assert [stop[2] for stop in stops(log)] == [510, 510, 22 * 60 + 30]
    assert problems(log) == {
        4: "“End” was taken for the next day, which makes 22 h 30 min.",
        5: "02:30 does not exist that day: the clocks went forward.",
    }


def test_what_is_odd_is_read_and_flagged():
    rows = "2026-03-02;09:00;09:30;45\n2026-03-02;10:00;09:00;\n2026-03-04;10:00;10:30;1470\n"
    log = read(f"Date;Start;End;Duration (min)\n{rows}")
    assert [stop[2] for stop in stops(log)] == [30, 23 * 60, 1470]
    assert [problem.read for problem in log.problems] == [True, True]
    assert problems(log) == {
        2: "The duration is 45 min, but the times, which count, give 30 min.",
        3: "“End” was taken for the next day, which makes 23 h.",
    }


def test_a_mistyped_middle_time_does_not_add_a_day():
    log = read("Date;A;B;C;D\n2026-03-02;09:10;09:03;09:21;09:35\n")
    assert (log.lines, problems(log)) == (
        [],
        {2: "“B” is out of order with the row’s other times."},
    )


def test_an_empty_date_is_that_of_the_row_above_only_on_request():
    text = "Machine;Date;Start;End\nM1;2026-03-02;09:00;09:10\n;;10:00;10:05\n"
    assert "no date" in problems(read(text))[3]
    assert stops(read(text, fill_down=True))[1] == ("M1", "03-02T10:00", 5)


def test_a_separator_in_a_cell_shifts_nothing_silently():
    assert read(f"Start,End,Text\n{A1},{D1},bent, stuck\n").lines[0].description == "bent, stuck"
    assert "more cells" in problems(read(f"Start,Minutes\n{A1},12,5\n{A2},3\n{D2},4\n"))[2]


def test_filters_take_alternatives_and_spare_the_bad_rows_that_they_drop():
    text = f"Machine;Start;End\n{ROWS}M3;never;\n"
    log = read(text, only=[("machine", "m1"), ("Machine", "M2")], without=[("Machine", "M2")])
    assert (stops(log), log.problems, log.filtered, log.rows) == (TWO[:1], [], 2, 3)


def test_each_sheet_of_a_workbook_is_a_machine_and_other_sheets_are_left():
    head = ["Date", "Start", "Duration"]
    first = [date(2026, 3, 2), time(9, 10), timedelta(minutes=25)]
    second = [datetime(2026, 3, 13, 23, 50), datetime(2026, 3, 14, 0, 41)]
    data = write_xlsx(
        [
            Page("Cover", [["Site", "Lyon"], ["Printed", datetime(2026, 3, 20, 8)]]),
            Page("M1", [head, first]),
            Page("M2", [["Von", "Bis"], second]),
            Page("Shifts", [head, first]),
            Page("Odd", [["P", "Q"], second, second[::-1]]),
        ]
    )
    log = read(data)
    assert stops(log) == TWO
    assert [(problem.sheet, problem.read) for problem in log.problems] == [("Odd", False)]
    assert stops(read(data, sheets=["M2"])) == TWO[1:]


@pytest.mark.parametrize(
    "states", ["came went ack", "K G Q", "1 0 ACK", "+ - Q", "Apparition Disparition Acquitté",
               "I (IA)O (I)A", "ACTIVE CLEARED ACKNOWLEDGED"]
)  # fmt: skip
@pytest.mark.parametrize("step", [1, -1])
def test_alarms_that_came_and_went_are_paired_in_either_direction(states, step):
    came, went, seen = states.split()
    rows = [f"{A1};M1;7;{came}", f"{A1};M1;7;{seen}", f"{D1};M1;7;{went}", f"{A2};M2;7;{came}"]
    rows += [f"{D2};M2;7;{went}", f"{D2};M2;8;{came}"]
    log = read("\n".join(["Time;Machine;Code;Status", *rows[::step]]))
    assert (stops(log), log.problems) == ([*TWO, ("M2", "03-14T00:41", None)], [])


def test_a_duration_beside_came_and_went_does_not_make_each_row_a_stop():
    rows = f"{A1};101;K;0:00\n{A1};102;K;0:00\n{D1};101;G;0:25\n"
    assert [stop[2] for stop in stops(read(f"Zeit;Nummer;Zustand;Dauer\n{rows}"))] == [25, None]


def test_on_and_off_may_be_said_of_a_machine_so_they_are_asked_about():
    text = f"Time;Machine;Status\n{A1};M1;OFF\n{D1};M1;ON\n"
    with pytest.raises(QuestionError, match="“OFF”"):
        read(text)
    assert stops(read(text, states={"off": "came", "on": "went"})) == TWO[:1]


def test_an_alarm_without_its_other_half_is_named():
    rows = "09:00;went\n09:10;came\n09:20;came\n09:35;went\n09:40;came\n09:45;shelved\n"
    log = read("Time;Event\n" + "".join(f"2026-03-02 {row}\n" for row in rows.split()))
    assert [stop[2] for stop in stops(log)] == [25, None]
    assert list(problems(log)) == [2, 4, 7]


def test_the_order_of_an_alarm_log_settles_the_repeated_hour():
    rows = ("01:00;1", "02:10;0", "02:40;1", "02:05;0", "02:30;1", "03:10;0")
    log = read("Time;Alarm state\n" + "".join(f"2026-10-25 {row}\n" for row in rows))
    assert ([stop[2] for stop in stops(log)], log.problems) == ([70, 25, 40], [])


@pytest.mark.parametrize("mangled", [False, True])
def test_a_wincc_log_needs_no_option(mangled):
    rows = [
        ("46083381944,4444", 2, 1, 12, "02/03/2026 09:10:00"),
        ("46083382638,8889", 1, 1, 140001, "02/03/2026 09:11:00"),
        ("46083388888,8889", 2, 3, 12, "02/03/2026 09:20:00"),
        ("46083399305,5555", 2, 2, 12, "02/03/2026 09:35:00"),
    ]
    text = '"Time_ms";"MsgProc";"StateAfter";"MsgNumber";"TimeString";"MsgText";"PLC"\n'
    for number, *rest in rows:
        text += ";".join(map(str, ["4,6E+10" if mangled else number, *rest, "Fork", "Link"])) + "\n"
    log = read(text + '"$RT_COUNT$";5;;;;;\n', dates="dmy" if mangled else "")
    assert (stops(log), log.problems, log.filtered) == ([("", "03-02T09:10", 25)], [], 2)
    assert (log.lines[0].code, log.lines[0].description) == ("12", "Fork")


def test_a_state_lasts_until_the_next_row_even_if_that_is_filtered_out():
    rows = f"{A1},M1,Fault\n{A1},M2,Running\n{D1},M1,Running\n{A2},M2,Jam\n{D2},M2,Running\n"
    text = f"Timestamp,Machine,State\n{rows}"
    with pytest.raises(QuestionError, match="“Running”"):
        read(text)
    log = read(text, until_next=True, without=[("State", "Running")])
    assert (stops(log), log.filtered, log.lines[1].description) == (TWO, 3, "Jam")
