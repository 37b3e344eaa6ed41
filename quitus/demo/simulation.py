"""The test that `quitus collect --simulate` plays. Each simulation begins a new one."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from acceptance.actors import Actor
from acceptance.models import Account, Installation, Motion, Role, State
from acceptance.services import lifecycle
from incidents.feed.tokens import issue_token
from incidents.models import Category, Period
from quitus.demo import people
from quitus.demo.people import Stage
from quitus.demo.script import Script
from rams.catalogue import Catalogue, Code

NAME = "Simulated warehouse (made up)"
NUMBERS = [f"SRM-{number}" for number in range(1, 7)]
CODES = (
    Code("E118", "Load overhang", cause="user", category=Category.BAD_LOAD.value),
    Code("E212", "Fork does not retract", cause="supplier", category=Category.MECHANICAL.value),
    Code("E305", "Position lost"),
)
HOURS = 24


@transaction.atomic
def begin() -> dict[str, Any]:
    """Close the last simulation's test, start one now, and return what the collector needs."""
    stage, start = _stage(), timezone.now().replace(microsecond=0)
    tests = stage.installation.tests
    for test in tests.filter(state=State.RUNNING):
        if lifecycle.is_over(test):
            lifecycle.close_test(stage.user, test)
        elif not lifecycle.open_motion(test):
            motion = lifecycle.make_motion(
                stage.user, test, Motion.Kind.CLOSE_EARLY, "A new simulation begins."
            )
            lifecycle.agree_motion(stage.supplier, motion)
    script = Script.begin(stage, f"Simulation {tests.count() + 1}", timezone.localdate())
    draft = script.draft(1, HOURS, stage.machines, availability="0.92")
    period: dict[str, Any] = {"starts_at": start, "ends_at": start + timedelta(hours=HOURS)}
    script.agree_terms(replace(draft, catalogue=Catalogue(CODES), **period))
    script.log(Period, kind="shift", start=start)
    return {
        "token": issue_token(stage.user, script.test.name, Role.OPERATOR)[1],
        "test": script.test.pk,
        "machines": [machine.number for machine in stage.machines],
        "codes": {code.code: code.text for code in CODES},
        "overview": reverse("test", args=[script.test.pk]),
    }


def _stage() -> Stage:
    accounts = {part: Account.objects.get(email=people.email_of(part)) for part in people.NAMES}
    installation = Installation.objects.filter(name=NAME).first()
    if installation is None:
        return people.set_stage(accounts, NAME, NUMBERS)
    members = installation.memberships
    actors = {part: Actor.of(members.get(account=account)) for part, account in accounts.items()}
    return Stage(installation, list(installation.machines.all()), **actors)
