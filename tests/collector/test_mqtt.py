import json
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Event

import pytest

from collector import alarms
from collector.checking import check
from collector.config import load
from collector.console import Console
from collector.errors import CollectorError
from collector.mqtt.intake import Intake
from collector.recorder import Recorder
from collector.spool import Spool, micros, now
from quitus import datadir, lan
from tests import servers
from tests.collector.brokers import KEYS, alarm, publisher, write_file
from tests.collector.spools import START, at, events, problems, stops

T0 = int(START.timestamp())


class Plant:
    """Hands messages straight to a source's intake."""

    def __init__(self, folder, keys=KEYS):
        self.spool = Spool()
        self.recorder = Recorder(self.spool, "mqtt")
        layout = load(write_file(folder, keys=keys)).sources[0].source.layout
        self.intake = Intake(layout, self.recorder)

    def say(self, payload, topic="plant/M1/alarm", is_live=False):
        sent = payload if isinstance(payload, bytes) else json.dumps(payload).encode()
        self.intake.take(topic, sent, is_live=is_live)

    def alarm(self, code, seconds, on):
        self.say({"ts": T0 + seconds, "code": code, "on": on})


@pytest.mark.parametrize(
    "stamp",
    [
        *(T0 * unit for unit in (1, 10**3, 10**6, 10**9)),
        str(T0),
        "2026-03-02T09:00:00Z",
        "2026-03-02T10:00:00.0000000+01:00",
        "2026-03-02 10:00:00",
    ],
)
def test_times(tmp_path, stamp):
    plant = Plant(tmp_path, KEYS + 'timezone = "Europe/Berlin"')
    plant.say({"ts": stamp, "code": 17.0, "on": 1})
    assert stops(plant.spool) == [("M1", "17", 0, None)]


@pytest.mark.parametrize(
    ("payload", "cause"),
    [
        (b"\xff\x00{", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b" " * 1_000_001, "larger than"),
        (7, "no key “ts”"),
        ({"ts": T0, "on": True}, "no key “code”"),
        ({"ts": T0, "code": [1], "on": True}, "more than one value"),
        ({"ts": T0, "code": "E1", "on": "maybe"}, "Add that to came or to went"),
        ({"ts": "2026-03-02", "code": "E1", "on": True}, "neither ISO 8601"),
        ({"ts": float("nan"), "code": "E1", "on": True}, "neither ISO 8601"),
        ({"ts": "2026-03-02T09:00", "code": "E1", "on": True}, "no offset"),
        ({"ts": 5, "code": "E1", "on": True}, "clock cannot be right"),
        ({"ts": "0001-01-01T00:00+01:00", "code": "E1", "on": True}, "clock cannot be right"),
    ],
    ids=range(12),
)
def test_what_cannot_be_read_is_kept_once(tmp_path, payload, cause):
    plant = Plant(tmp_path)
    for _ in range(2):
        plant.say(payload)
    ((kind, text),) = problems(plant.spool)
    assert (kind, events(plant.spool)) == ("unreadable", [])
    assert cause in text


def test_nested_keys_lists_own_words_and_the_plants_names(tmp_path):
    keys = """
        topic = "hall/+/alarms/{code}/#"
        time = "at.0"
        machine = "unit.id"
        active = "state"
        text = "msg.de"
        came = ["Kommt"]
        went = ["Geht"]
        machines = { "SRM-1" = "rbg01" }
    """
    plant = Plant(tmp_path, keys)
    told = [("rbg01", 0, "KOMMT"), ("other", 1, "KOMMT"), ("rbg01", 5, "geht")]
    payload = [
        {"unit": {"id": unit}, "at": [T0 + seconds], "state": state, "msg.de": "Tür\0\ud800"}
        for unit, seconds, state in told
    ]
    plant.say(payload, "hall/3/alarms/E7")
    plant.say(b"", "hall/3/alarms/E7")
    assert (stops(plant.spool), problems(plant.spool)) == ([("SRM-1", "E7", 0, 5)], [])
    assert events(plant.spool)[0]["symptom"] == "Tür?"


def test_a_went_with_no_code_ends_all_that_stood_then(tmp_path):
    plant = Plant(tmp_path)
    for told in [("E1", 0, True), ("E2", 1, True), (0, 5, False), ("E3", 9, True), (0, 5, False)]:
        plant.alarm(*told)
    assert stops(plant.spool) == [("M1", "E1", 0, 5), ("M1", "E2", 1, 5), ("M1", "E3", 9, None)]


def test_without_a_state_a_new_code_ends_the_last_and_a_repeat_ends_none(tmp_path):
    plant = Plant(tmp_path, KEYS.replace('active = "on"', ""))
    for seconds, code in [(0, 7), (5, 0), (5, 8)] * 2:
        plant.say({"ts": T0 + seconds, "code": code})
    assert stops(plant.spool) == [("M1", "7", 0, 5), ("M1", "8", 5, None)]


def test_counters_have_a_topic_of_their_own(tmp_path):
    plant = Plant(tmp_path, KEYS + 'counter_topic = "plant/m{machine}/n"\ncounter = "n"')
    plant.say({"ts": T0, "n": "41"}, "plant/m1/n")
    assert [(one["machine"], one["value"]) for one in events(plant.spool)] == [("1", 41)]


def test_after_a_lost_session_an_alarm_that_comes_anew_is_a_new_stop(tmp_path):
    plant = Plant(tmp_path)
    for code in ("E1", "E2"):
        plant.alarm(code, 0, True)
    plant.intake.doubt_standing()
    plant.alarm("E2", 0, True)  # its retained message
    plant.intake.report_doubts()
    assert [(kind, text[:2]) for kind, text in problems(plant.spool)] == [("end_unknown", "E1")]
    for code in ("E1", "E2"):
        plant.alarm(code, 50, True)
    assert stops(plant.spool) == [
        ("M1", "E1", 0, 50),
        ("M1", "E1", 50, None),
        ("M1", "E2", 0, None),
    ]


def test_only_live_messages_tell_of_the_clock(tmp_path):
    plant = Plant(tmp_path)
    late = {"ts": (now() - timedelta(hours=1)).isoformat(), "code": "E1", "on": False}
    for is_live in (False, False, False, True, True):
        plant.say(late, is_live=is_live)
    assert problems(plant.spool) == []
    plant.say(late, is_live=True)
    assert [kind for kind, _ in problems(plant.spool)] == ["clock"]
    assert plant.recorder.clock_offset_s <= -3600


def test_forgetting_repeats_changes_no_stop(tmp_path):
    plant = Plant(tmp_path)
    for _ in range(2):
        for seconds in range(9):
            plant.alarm("E1", seconds, seconds // 3 != 1)
        alarms.forget_repeats(plant.spool, micros(at(60)))
    assert stops(plant.spool) == [("M1", "E1", 0, 3), ("M1", "E1", 6, None)]
    assert len(plant.spool.rows("SELECT * FROM marks")) == 3


@pytest.mark.servers
def test_a_message_that_could_not_be_stored_comes_again(tmp_path, monkeypatch):
    port, spool, stopping = servers.free_port(), Spool(), Event()
    recorder = Recorder(spool, "mqtt")

    def fail(*_arguments, **_fields):
        raise sqlite3.OperationalError("database or disk is full")

    with servers.mosquitto(tmp_path, port, "allow_anonymous true") as broker:
        source = load(write_file(tmp_path, broker=broker.url)).sources[0].source
        stopping.set()
        source.run(recorder, stopping)
        with publisher(port) as publish:
            publish(*alarm("M1", "E1", T0, True))
        with monkeypatch.context() as patch:
            patch.setattr(Spool, "add_event", fail)
            with pytest.raises(sqlite3.OperationalError):
                source.run(recorder, stopping)
        assert stops(spool) == []
        source.run(recorder, stopping)
    assert stops(spool) == [("M1", "E1", 0, None)]


@pytest.mark.servers
def test_tls_with_a_private_authority_and_a_password(tmp_path, monkeypatch):
    own, port = lan.prepare(tmp_path, "127.0.0.1"), servers.free_port()
    subprocess.run(["mosquitto_passwd", "-c", "-b", tmp_path / "users", "q", "right"], check=True)
    settings = (f"certfile {own.certificate}", f"keyfile {own.key}", "password_file users")

    def connect(password, more=f'ca_file = "{datadir.LAN_AUTHORITY}"'):
        monkeypatch.setenv("PLANT", password)
        keys = f'{KEYS}username = "q"\npassword_env = "PLANT"\n{more}'
        file = write_file(tmp_path, broker=f"mqtts://127.0.0.1:{port}", keys=keys)
        return load(file).sources[0].source.check(Recorder(Spool(), "mqtt"), 0)

    with servers.mosquitto(tmp_path, port, *settings):
        assert connect("right") == []
        with pytest.raises(CollectorError, match="refuses the connection: Not authorized"):
            connect("wrong")
        with pytest.raises(CollectorError, match=r"not trusted.*ca_file"):
            connect("right", "")


@pytest.mark.servers
def test_a_check_names_the_keys_and_machines_that_it_cannot_find(tmp_path, monkeypatch):
    port, lines = servers.free_port(), []
    monkeypatch.setattr("collector.checking._check_server", lambda *_: (True, ["M1"]))
    with servers.mosquitto(tmp_path, port, "allow_anonymous true") as broker:
        with publisher(port) as publish:
            publish(*alarm("M2", "E1", T0, True), retain=True)
            publish("plant/M1/alarm", '{"time": 1}', retain=True)
        config = load(write_file(tmp_path, broker=broker.url, keys=f'{KEYS}text = "msg"'))
        assert not check(config, Console(lines.append), 0)
    printed = "\n".join(lines)
    for part in ("M2 stops: E1", "no key “ts”", "No message had the key “msg”", "no machine “M2”"):
        assert part in printed
    assert not config.spool.exists()


@pytest.mark.servers
def test_with_an_alive_topic_a_broker_alone_is_not_heard(tmp_path):
    port, spool, stopping = servers.free_port(), Spool(), Event()
    recorder = Recorder(spool, "mqtt")
    with servers.mosquitto(tmp_path, port, "allow_anonymous true") as broker:
        keys = f'{KEYS}alive_topic = "plant/alive"'
        source = load(write_file(tmp_path, broker=broker.url, keys=keys)).sources[0].source
        with publisher(port) as publish, ThreadPoolExecutor() as pool:
            publish("plant/alive", "old", retain=True)
            publish(*alarm("M1", "E1", T0, True), retain=True)
            listening = pool.submit(source.run, recorder, stopping)
            try:
                broker.wait_for(lambda: stops(spool))
                assert not recorder.is_connected
                for _ in range(2):
                    publish("plant/alive", "now")
                broker.wait_for(lambda: spool.rows("SELECT * FROM heard"))
            finally:
                stopping.set()
            listening.result()
