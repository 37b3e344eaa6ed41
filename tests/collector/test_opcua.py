"""The OPC UA source against a real asyncua server."""

import hashlib
import re
import stat
import threading
import time
import tomllib
from contextlib import contextmanager
from datetime import timedelta

import pytest
from asyncua import ua
from asyncua.common.utils import ServiceError

from collector import config, opcua
from collector.errors import CollectorError
from collector.opcua import certificates, conditions, listener, subscription
from collector.recorder import Recorder, now
from collector.spool import Spool, moment
from collector.table import Table
from tests.collector import spools
from tests.collector.opcua_plant import (
    NAMESPACE,
    NODES,
    PASSWORD,
    TYPES,
    Plant,
    alarm,
    event,
    node_id,
)
from tests.collector.spools import START, at, events, stops
from tests.servers import PATIENCE, ROOT, free_port

pytestmark = pytest.mark.servers

OPEN = 'security = "none"\n'
CODE = 'fault_codes = { "SRM-1" = "ns=2;s=Code" }\n'
ALARMS = '[alarms]\nignore = ["Server"]\nmachines = { "SRM-1" = "SRM1*" }\n'
REFRESH = ua.NodeId(ua.ObjectIds.ConditionType_ConditionRefresh)


def problems(spool):
    """All but the short breaks, which most of these tests make."""
    return [one for one in spools.problems(spool) if "was not heard for" not in one[1]]


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    plant = Plant(free_port(), tmp_path_factory.mktemp("plant"))
    plant.do(plant.server.start())
    yield plant
    plant.close()


@pytest.fixture
def plant(started, monkeypatch):
    monkeypatch.setattr(subscription, "PUBLISH_MS", 10)
    monkeypatch.setattr(subscription, "KEEP_ALIVE_COUNT", 2)
    monkeypatch.setattr(subscription, "LIFETIME_COUNT", 10_000)
    monkeypatch.setattr(listener, "HEARD_EVERY", timedelta(0))
    for name, (value, _) in NODES.items():
        started.set(name, (value, at(0)))
    service = started.server.iserver.subscription_service
    service._conditions.clear()
    started.server.iserver.isession.add_method_callback(REFRESH, service.condition_refresh)
    return started


class Bench:
    """A source with its spool, which outlives each connection."""

    def __init__(self, plant, folder):
        self.plant, self.folder, self.spool = plant, folder, Spool()
        self.recorder = Recorder(self.spool, "plc")
        self.failure = None

    def source(self, toml):
        table = Table({"url": self.plant.url} | tomllib.loads(toml), "plant.toml", self.folder)
        source = opcua.from_table(table)
        table.refuse_unknown_keys()
        return source

    def check(self, toml):
        faults = self.source(toml).check(self.recorder, 0)
        self.recorder.lost()
        return [fault.render() for fault in faults]

    @contextmanager
    def listening(self, toml, heard=True):
        source, stopping, self.failure = self.source(OPEN + toml), threading.Event(), None

        def run():
            try:
                source.run(self.recorder, stopping)
            except CollectorError as error:
                self.failure = str(error)
            self.recorder.lost()

        thread = threading.Thread(target=run)
        thread.start()
        try:
            self.until(lambda: self.recorder.is_connected or not heard)
            yield
        finally:
            stopping.set()
            thread.join(PATIENCE)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert not self.failure or condition(), self.failure
            assert time.monotonic() < deadline, (stops(self.spool), problems(self.spool))
            time.sleep(0.005)

    def has(self, *expected):
        self.until(lambda: stops(self.spool) == [("SRM-1", *one) for one in expected])

    def said(self, words):
        self.until(lambda: any(words in text for _, text in problems(self.spool)))

    def stretches(self):
        rows = self.spool.rows("SELECT * FROM heard ORDER BY seq")
        ends = {row["until"] for row in rows}
        return [moment(row["since"]) for row in rows if row["since"] not in ends]

    def was_interrupted(self, action):
        """Do something between two stretches of being heard, which it must part."""
        self.until(self.stretches)
        before = len(self.stretches())
        action()
        self.until(lambda: len(self.stretches()) > before)


@pytest.fixture
def bench(plant, tmp_path):
    return Bench(plant, tmp_path)


def test_a_new_fault_code_ends_the_one_before_at_the_sources_time(plant, bench):
    with bench.listening(CODE):
        plant.set("Code", (17, at(10)), (18, at(20.25)), (0, at(30)), (17, at(40)))
        bench.has(("17", 10, 20.25), ("17", 40, None), ("18", 20.25, 30))
    assert problems(bench.spool) == []


def test_texts_bits_states_and_counters(plant, bench):
    toml = f"""
        fault_codes = {{ "SRM-1" = ["nsu={NAMESPACE};s=Text"] }}
        no_fault = ["OK"]
        states = {{ "SRM-1" = "ns=2;s=State" }}
        stop_states = {{ OutOfService = "OOS" }}
        other_states = ["Executing"]
        counters = {{ "SRM-2" = "ns=2;s=Cycles" }}
        [fault_bits.SRM-1]
        "ns=2;s=Jam" = "JAM"
        "ns=2;s=Word" = {{ 0 = "B0", 15 = "B15" }}
        "ns=2;s=Flags" = {{ 2 = "F2" }}
    """
    assert bench.source(OPEN + toml).machines == ["SRM-1"]
    with bench.listening(toml):
        plant.set("Text", ("E9 \0junk", at(1)), ("OK", at(2)))
        plant.set("Jam", (True, at(3)), (False, at(4)))
        plant.set("Word", (1, at(5)), (-32767, at(6)), (-32766, at(7)))
        plant.set("Flags", ([True, False, True], at(8)), ([True, False, False], at(9)))
        states = [("OutOfService", 10), ("NotExecuting", 11)]
        plant.set("State", *[(ua.LocalizedText(state), at(when)) for state, when in states])
        plant.set("Cycles", (3, at(12)))
        bench.has(
            ("B0", 5, 7),
            ("B15", 6, None),
            ("E9", 1, 2),
            ("F2", 8, 9),
            ("JAM", 3, 4),
            ("OOS", 10, 11),
        )
        bench.until(lambda: [e["value"] for e in events(bench.spool) if "value" in e] == [100, 3])
    [(_, text)] = problems(bench.spool)
    assert "“NotExecuting” is in neither" in text


def test_stamps_that_repeat_or_run_backwards_lose_no_stop(plant, bench):
    with bench.listening(CODE):
        plant.set("Code", (17, at(50)), (0, at(50)), (17, at(50)), (0, at(60)))
        plant.set("Code", (17, at(5)), (0, at(55)), (18, at(70)), (0, at(65)))
        bench.has(("17", 5, 55), ("17", 50, 50), ("17", 50, 60), ("18", 70, 70))
    assert [kind for kind, _ in problems(bench.spool)] == ["clock"]


def test_after_a_gap_nothing_is_doubled_and_an_unknown_end_is_said(plant, bench):
    plant.set("Code", (17, at(10)))
    for _ in range(2):
        assert bench.check(OPEN + CODE) == []
    assert (len(events(bench.spool)), problems(bench.spool)) == (1, [])
    plant.set("Code", (0, at(20)), (17, at(30)))
    bench.check(OPEN + CODE)
    bench.said("may have gone, and come again at 2026-03-02T09:00:30")
    plant.set("Code", (0, at(40)), (18, at(50)))
    bench.check(OPEN + CODE)
    bench.has(("17", 10, 50), ("18", 50, None))
    bench.said("17 on SRM-1 went while the source was not heard")
    bench.check(OPEN + ALARMS)  # The file no longer names the node.
    bench.said("18 on SRM-1 went while the source was not heard")
    assert bench.recorder.standing() == []


@pytest.mark.parametrize(("shortest_silence_s", "reports"), [(3600, 1), (-1, 0)])
def test_a_break_too_short_to_be_silence_is_reported(
    bench, monkeypatch, shortest_silence_s, reports
):
    monkeypatch.setattr(listener, "SHORTEST_S", shortest_silence_s)
    for _ in range(2):
        bench.check(OPEN + CODE)
    said = [(kind, "was not heard for" in text) for kind, text in spools.problems(bench.spool)]
    assert said == [("gap", True)] * reports


def test_a_bad_status_is_silence_and_ends_no_stop(plant, bench):
    def fail_for_a_while():
        plant.set("Code", (0, at(20)), status=ua.StatusCodes.BadNoCommunication)
        bench.said("ns=2;s=Code (SRM-1) had the status BadNoCommunication")
        bench.until(lambda: not bench.recorder.is_connected)
        bench.has(("17", 10, None))
        plant.set("Code", (0, at(30)))

    plant.set("Code", (17, at(10)))
    with bench.listening(CODE):
        bench.was_interrupted(fail_for_a_while)
    bench.has(("17", 10, 30))
    assert problems(bench.spool)[-1][0] == "end_unknown"


def test_a_server_that_says_it_is_not_running_is_not_heard(plant, bench):
    def suspend_for_a_while():
        state = plant.server.nodes.server_state
        plant.do(state.write_value(ua.ServerState.Suspended, TYPES.Int32))
        bench.said("said that it is not running")
        plant.do(state.write_value(ua.ServerState.Running, TYPES.Int32))

    with bench.listening(CODE):
        bench.was_interrupted(suspend_for_a_while)
        bench.until(lambda: len(spools.problems(bench.spool)) == 2)
    assert "was not heard for" in spools.problems(bench.spool)[-1][1]


def test_an_overflow_is_silence_whether_it_is_flagged_or_not(plant, bench, monkeypatch):
    with bench.listening(CODE):
        bench.was_interrupted(lambda: plant.set("Code", (17, at(1)), status=0x480))
    monkeypatch.setattr(plant.server.iserver, "max_monitored_item_queue_size", 3)
    with bench.listening(CODE):
        bench.said("queues only 3 of the 1000")
        bench.until(lambda: len(bench.stretches()) == 3)
        bench.was_interrupted(lambda: plant.set("Code", *[(n, at(n)) for n in (2, 3, 4, 5, 6)]))
    bench.has(("17", 1, 4), ("4", 4, 5), ("5", 5, 6), ("6", 6, None))
    bench.said("ran full")
    bench.said("17 on SRM-1 went while")


def test_a_subscription_that_has_gone_is_noticed_on_a_live_connection(plant, bench, monkeypatch):
    with bench.listening(CODE):
        service = plant.server.iserver.subscription_service
        plant.do(service.delete_subscriptions(list(plant.subscriptions)))
        monkeypatch.setattr(subscription, "GRACE_S", 0)
        bench.until(lambda: bench.failure)
    assert bench.failure == "The server has stopped publishing the subscription."


def test_a_lost_message_is_noticed(plant, bench):
    async def skip_a_number():
        for one in plant.subscriptions.values():
            one._notification_seq += 1

    with bench.listening(CODE):
        plant.do(skip_a_number())
        bench.until(lambda: bench.failure)
    assert bench.failure == "A message of the subscription was lost."


def test_clocks_that_are_off_are_reported(plant, bench, monkeypatch):
    monkeypatch.setattr(subscription, "now", lambda: now() - timedelta(hours=1))
    with bench.listening(CODE):
        data = ua.DataValue(
            ua.Variant(1, TYPES.Int32), SourceTimestamp=START, ServerTimestamp=now()
        )
        plant.do(plant.server.write_attribute_value(node_id("Code"), data))
        bench.said("time stamps of SRM-1 differed")
    assert bench.recorder.clock_offset_s == pytest.approx(3600, abs=PATIENCE)
    bench.said("clock differs from the collector's by +3")


def test_check_names_each_node_that_it_cannot_use(plant, bench):
    plant.set("Code", (17, at(10)))
    toml = """
        counters = { "SRM-3" = "nsu=urn:other;s=Cycles" }
        fault_codes = { "SRM-1" = ["ns=2;s=Code", "ns=2;s=Flags"], "SRM-2" = "ns=2;s=Typo" }
    """
    assert bench.check(OPEN + toml) == [
        "The node ns=2;s=Typo (SRM-2) cannot be watched: BadNodeIdUnknown",
        "The node nsu=urn:other;s=Cycles (SRM-3) cannot be watched: BadNodeIdUnknown",
        "The node ns=2;s=Flags has no value that can be used.",
    ]
    bench.has(("17", 10, None))
    assert (bench.stretches(), plant.subscriptions) == ([], {})


def test_a_missing_node_is_silence_until_the_server_has_it(plant, bench, monkeypatch):
    monkeypatch.setattr(listener, "RETRY_S", 0.05)
    with bench.listening(CODE.replace("Code", "Late"), heard=False):
        bench.said("ns=2;s=Late (SRM-1) cannot be watched")
        assert not bench.recorder.is_connected
        plant.do(plant.add("Late", 0, TYPES.Int32))
        bench.until(bench.stretches)


def test_alarms_come_and_go_on_their_own(plant, bench):
    with bench.listening(ALARMS):
        plant.fire(
            alarm("E1", True, at(1)),
            alarm("E2", True, at(2), source="SRM1.Hoist"),
            alarm("E1", True, at(3), changed=at(1)),  # acknowledged
            alarm("E1", False, at(4), retain=True),
            alarm("E1", True, at(5), changed=at(1), BranchId=(node_id("past"), TYPES.NodeId)),
            alarm("E1", False, at(6), changed=at(4)),
            alarm("Disk", True, at(7), source="Server"),
            alarm("E3", True, at(8), source="Lift"),
            event(ua.ObjectIds.AuditEventType),
            alarm("E2", None, at(9), source="SRM1.Hoist", EnabledState_Id=(False, TYPES.Boolean)),
        )
        bench.has(("E1", 1, 4), ("E2", 2, 9))
    assert events(bench.spool)[0]["symptom"] == "Text of E1"
    [(_, stranger), (disabled, _)] = problems(bench.spool)
    assert ("“Lift” belong to no machine" in stranger, disabled) == (True, "end_unknown")


def test_a_burst_of_alarms_is_whole_and_a_field_can_be_the_code(plant, bench):
    with bench.listening('[alarms]\ncode = "2:Number"'):
        plant.fire(
            *[
                alarm(f"A{n}", True, at(n), source="SRM-1", Number=(n, TYPES.Int32))
                for n in range(100, 300)
            ]
        )
        bench.has(*[(str(n), n, None) for n in range(100, 300)])
    assert problems(bench.spool) == []


def test_a_refresh_doubles_nothing_and_ends_what_went_unheard(plant, bench):
    plant.fire(*[alarm(name, True, at(1)) for name in ("stays", "gone", "retained")])
    bench.check(OPEN + ALARMS)
    plant.fire(
        alarm("stays", True, at(2), changed=at(1)),
        alarm("gone", False, at(3)),
        alarm("retained", False, at(5), changed=at(4), retain=True),
        alarm("new", True, at(7), changed=at(6)),
    )
    before = (now() - START).total_seconds()
    assert bench.check(OPEN + ALARMS) == []
    gone, *others = [one[1:] for one in stops(bench.spool)]
    assert others == [("new", 6, None), ("retained", 1, 4), ("stays", 1, None)]
    assert gone[2] >= before
    said = [(kind, text.split()[0]) for kind, text in problems(bench.spool)]
    assert said == [("end_unknown", "retained"), ("end_unknown", "gone")]


def answer_refresh_with(plant, *sent, status=0):
    async def refresh(*_):
        for one in sent:
            await plant.server.iserver.subscription_service.trigger_event(one)
        return ua.StatusCode(status)

    plant.server.iserver.isession.add_method_callback(REFRESH, refresh)


def test_a_refresh_does_not_undo_a_newer_event(plant, bench):
    plant.fire(alarm("E1", True, at(1)))
    bench.check(OPEN + ALARMS)
    start, end = event(ua.ObjectIds.RefreshStartEventType), event(ua.ObjectIds.RefreshEndEventType)
    answer_refresh_with(plant, start, alarm("E1", False, at(2)), alarm("E1", True, at(1)), end)
    bench.check(OPEN + ALARMS)
    assert stops(bench.spool) == [("SRM-1", "E1", 1, 2)]


@pytest.mark.parametrize("kind", ["EventQueueOverflowEventType", "RefreshRequiredEventType"])
def test_lost_events_are_silence_and_bring_a_refresh(plant, bench, kind):
    plant.fire(alarm("E1", True, at(1)))
    with bench.listening(ALARMS):
        plant.server.iserver.subscription_service._conditions.clear()
        bench.was_interrupted(lambda: plant.fire(event(getattr(ua.ObjectIds, kind))))
    bench.said("E1 on SRM-1 went while the source was not heard")


def test_an_alarm_of_bad_quality_is_silence(plant, bench):
    def fail_for_a_while():
        bad = ua.StatusCode(ua.StatusCodes.BadNoCommunication), TYPES.StatusCode
        plant.fire(alarm("E1", False, at(2), Quality=bad))
        bench.until(lambda: not bench.recorder.is_connected)
        plant.fire(alarm("E1", False, at(3)))

    plant.fire(alarm("E1", True, at(1)))
    with bench.listening(ALARMS):
        bench.was_interrupted(fail_for_a_while)
    bench.has(("E1", 1, 3))
    assert [kind for kind, _ in problems(bench.spool)] == ["gap", "end_unknown"]


@pytest.mark.parametrize("answer", ["no events", "no start", "overflow"])
def test_an_incomplete_refresh_ends_nothing(plant, bench, monkeypatch, answer):
    plant.fire(alarm("E1", True, at(1)))
    bench.check(OPEN + ALARMS)
    ids = ua.ObjectIds
    kinds = {
        "no events": [],
        "no start": [ids.RefreshEndEventType],
        "overflow": [
            ids.RefreshStartEventType,
            ids.EventQueueOverflowEventType,
            ids.RefreshEndEventType,
        ],
    }[answer]
    if not kinds:
        monkeypatch.setattr(conditions, "REFRESH_PATIENCE_S", 0.05)
    answer_refresh_with(plant, *map(event, kinds))
    bench.check(OPEN + ALARMS)
    bench.said("ConditionRefresh: its answer was incomplete")
    assert stops(bench.spool) == [("SRM-1", "E1", 1, None)]


def test_without_a_refresh_each_remembered_alarm_is_looked_up_or_doubted(plant, bench):
    async def expose(name, is_active):
        condition = await plant.server.nodes.objects.add_object(node_id(f"SRM1.{name}"), name)
        state = await condition.add_variable(node_id(f"{name}.State"), "0:ActiveState", "")
        flag = await state.add_property(node_id(f"{name}.Id"), "0:Id", is_active)
        await flag.write_value(ua.DataValue(is_active, SourceTimestamp=at(5)))

    plant.fire(*[alarm(name, True, at(1)) for name in ("again", "hidden", "off", "on")])
    bench.check(OPEN + ALARMS)
    plant.do(expose("off", False))
    plant.do(expose("on", True))
    answer_refresh_with(plant, status=ua.StatusCodes.BadNotSupported)
    later = (now() - START).total_seconds() // 1 + 3600
    with bench.listening(ALARMS):
        bench.said("ConditionRefresh: BadNotSupported")
        bench.said("does not tell whether hidden on SRM-1 still stood")
        plant.fire(alarm("again", True, at(later)), alarm("hidden", False, at(later)))
        bench.until(lambda: len(bench.recorder.standing()) == 2 and len(stops(bench.spool)) == 5)
    first, *others = [one[1:] for one in stops(bench.spool)]
    assert others == [("again", later, None), ("hidden", 1, later), ("off", 1, 5), ("on", 1, None)]
    assert first[2] < later
    bench.said("again on SRM-1 went while the source was not heard")


def test_encryption_with_a_pin_an_own_certificate_and_a_password(plant, bench, monkeypatch):
    monkeypatch.setenv("QUITUS_OPCUA_PASSWORD", PASSWORD)
    toml = f'username = "quitus"\nserver_certificate = "{plant.certificate}"\n{CODE}'
    shown, modes, policies = [], [], []

    async def trust_the_second_time(certificate, application):
        shown.append((certificate, application.ApplicationUri))
        policy = plant.server.bserver.clients[-1].processor._connection.security_policy
        modes.append(policy.Mode)
        policies.append(policy.URI.partition("#")[2])
        if len(shown) == 1:
            raise ServiceError(ua.StatusCodes.BadCertificateUntrusted)

    monkeypatch.setattr(plant.server.iserver, "certificate_validator", trust_the_second_time)
    plant.set("Code", (17, at(10)))
    with pytest.raises(CollectorError, match=r"Have it trust the file .*opcua-client\.der"):
        bench.check(toml)
    assert bench.check(toml) == []
    bench.has(("17", 10, None))
    assert shown[0] == shown[1]
    assert modes == [ua.MessageSecurityMode.SignAndEncrypt] * 2
    assert stat.S_IMODE((bench.folder / "opcua-client.key").stat().st_mode) == 0o600

    (bench.folder / "password").write_text("wrong\n")
    with pytest.raises(CollectorError, match="Check username and password"):
        bench.check(f'password_file = "password"\n{toml}')

    true = hashlib.sha256(plant.certificate.read_bytes()).digest()
    assert bench.check(f'server_fingerprint = "{true.hex(":").upper()}"\n{CODE}') == []
    sessions = len(shown)
    with pytest.raises(CollectorError, match=f"not the pinned one.*{true.hex()}"):
        bench.check(f'server_fingerprint = "{"0" * 64}"\n{CODE}')
    assert len(shown) == sessions

    assert policies[0] == "Aes256_Sha256_RsaPss"
    for weaker in ("Aes128_Sha256_RsaOaep", "Basic256Sha256"):
        monkeypatch.setattr(plant.server.iserver, "endpoints", plant.server.iserver.endpoints[:-1])
        assert (bench.check(toml), policies[-1]) == ([], weaker)
    monkeypatch.setattr(plant.server.iserver, "endpoints", plant.server.iserver.endpoints[:1])
    with pytest.raises(CollectorError, match="does not offer to sign and encrypt"):
        bench.check(toml)


def test_a_copy_of_the_pinned_certificate_is_not_enough(plant, bench, monkeypatch):
    other = certificates.load_or_make(bench.folder / "other.der", bench.folder / "other.key")
    for endpoint in plant.server.iserver.endpoints:
        monkeypatch.setattr(endpoint, "ServerCertificate", other.certificate)
    monkeypatch.setattr(opcua.source, "PATIENCE_S", 1)  # This server cannot even answer.
    with pytest.raises(CollectorError, match="The connection to"):
        bench.check(f'server_certificate = "other.der"\n{CODE}')
    assert bench.stretches() == []


def test_the_manuals_examples_are_taken(plant, tmp_path):
    manual = (ROOT / "docs/opc-ua.md").read_text("utf-8")
    whole, *parts = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    head = whole.partition("fault_codes")[0]
    (tmp_path / "plc-aisles.der").write_bytes(plant.certificate.read_bytes())
    watched = []
    for text in (whole, *(head + part for part in parts)):
        (tmp_path / "plant.toml").write_text(text)
        watched.append(config.load(tmp_path / "plant.toml").sources[0].source.machines)
    assert watched == [["SRM-1"], ["SRM-1", "SRM-2", "Lift-1", "SRM-3"], ["SRM-1", "SRM-2"]]


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        (CODE, "either server_certificate or server_fingerprint, or say"),
        (CODE + 'server_fingerprint = "ab:cd"', "64 hexadecimal digits"),
        (CODE + 'server_certificate = "junk"', "junk cannot be read as a certificate"),
        (CODE + 'password = "x"', "Keep secrets out of this file"),
        (CODE + 'username = "x"', "QUITUS_OPCUA_PASSWORD"),
        (OPEN + CODE + 'username = "x"', "username: This does not go with"),
        (OPEN, "Give fault_codes"),
        (OPEN + 'counters = { A = "SRM1.Cycles" }', "counters, A: “SRM1.Cycles” is no node id"),
        (OPEN + 'states = { A = "i=5" }', "stop_states: This key is missing"),
        (OPEN + 'fault_bits.A."i=5" = { x = "E1" }', "i=5, x: Give a number from 0"),
        (OPEN + '[alarms]\ncode = "x:y"', "Give a field of the event"),
        (OPEN + '[alarms]\nmachine = "A"', "Did you mean “machines”"),
    ],
)
def test_a_mistake_in_the_file_is_named(bench, monkeypatch, toml, words):
    monkeypatch.delenv("QUITUS_OPCUA_PASSWORD", raising=False)
    (bench.folder / "junk").write_text("junk")
    with pytest.raises(CollectorError, match=words):
        bench.source(toml)
