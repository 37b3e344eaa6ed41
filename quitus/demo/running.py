"""A running test of four machines, with an open incident, a doubt and a dispute that decides."""

from datetime import timedelta
from typing import cast

from django.utils import timezone

from acceptance.actors import Actor
from acceptance.models import AcceptanceTest, Role
from incidents.feed import tokens
from incidents.feed.events import Posted, post_events
from incidents.models import Incident, Note, Period
from incidents.services import positions
from quitus.demo.people import Stage
from quitus.demo.script import Script

SETTLED = (
    (0, 0, "09:12 09:15 09:20 09:31", "fork"),
    (0, 2, "14:40 14:42 14:44 14:49", "pallet"),
    (1, 0, "13:05 13:09 13:12 13:20", "pallet"),
    (2, 1, "11:48 11:52 11:58 12:41", "laser"),
    (3, 1, "08:25 08:27 08:30 08:36", "data"),
)

# What the control system saw of the same stops. For the last, its restart is four minutes earlier.
SIGNALLED = (
    (0, 0, "09:12:00", "09:30:48", "E212"),
    (2, 1, "11:48:00", "12:40:35", "E305"),
    (3, 1, "08:25:00", "08:35:51", "E118"),
    (3, 2, "10:02:00", "10:19:40", "E305"),
)


def play_running_test(stage: Stage) -> AcceptanceTest:
    """Log three past days and a shift that is under way."""
    now = timezone.now()
    today = now.astimezone(stage.installation.zone).date()
    script = Script.begin(stage, "Six-month acceptance", today - timedelta(days=3))
    script.agree_terms(script.draft(5, 37.5, stage.machines))
    for day in range(3):
        script.shift(day)
    for place, day, clocks, fault in SETTLED:
        script.settle(script.incident(stage.machines[place], day, clocks, fault))
    for place, machine in enumerate(stage.machines):
        script.cycles(machine, 2, 540 + 9 * place, [138 + place, 141])
    script.state(script.incident(stage.machines[3], 2, "10:02 10:06 10:11 10:24", "laser"))
    _control_system(script)
    _dispute(script)
    text = "Host computer restarted; the machines stood ready."
    script.log(Note, start=script.at(1, "15:10"), end=script.at(1, "15:22"), text=text)
    script.log(Period, kind="shift", start=now - timedelta(hours=2))
    moments = {"a": now - timedelta(minutes=9), "b": now - timedelta(minutes=5)}
    script.log(Incident, machine=stage.machines[2], symptom="Travel drive fault", **moments)
    return script.test


def _control_system(script: Script) -> None:
    _token, secret = tokens.issue_token(script.stage.user, "Control system", Role.OPERATOR)
    events = []
    for place, day, a, d, code in SIGNALLED:
        machine, key = script.stage.machines[place].number, f"{place}-{day}"
        events += [
            Posted(f"stop-{key}", "stop", machine, script.at(day, a), {"code": code}, None),
            Posted(f"restart-{key}", "restart", machine, script.at(day, d), {}, None),
        ]
    post_events(cast("Actor", tokens.actor_of(secret)), script.test, events)


def _dispute(script: Script) -> None:
    stage = script.stage
    incident = script.state(
        script.incident(stage.machines[1], 1, "08:30 08:36 09:05 11:55", "fork")
    )
    all_user = {"cause": "user", "t1": "user", "t2": "user", "t3": "user"}
    reason = "A broken pallet bent the fork. The load was out of specification."
    positions.state_position(stage.supplier, incident, all_user, incident.version, reason)
