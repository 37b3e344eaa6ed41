"""`quitus collect --simulate`: a made-up plant for the demo.

Only a server that runs as the demo hands out the token, and no other token is ever used. So this
cannot write to real data.
"""

import random
import time
from dataclasses import dataclass, replace
from http import HTTPStatus
from threading import Event

from collector.api import Api, RefusalError, Server
from collector.config import Config, NamedSource
from collector.errors import CollectorError
from collector.recorder import Recorder
from collector.spool import now
from rams.messages import Message, gettext_noop

STOP_S, BETWEEN_STOPS_S = (6, 20), (10, 35)  # the shortest and the longest
CYCLE_S = 4
TICK_S = 1

_STOPS = gettext_noop("%(machine)s stops with %(code)s.")
_RUNS = gettext_noop("%(machine)s runs again after %(code)s.")


def demo_config(server: Server) -> tuple[Config, str]:
    """Ask the demo for a live test. Return how to feed it, and the address of its overview."""
    try:
        offer = Api(replace(server, token="")).call("/demo/simulation/", {})
    except RefusalError as error:
        if error.status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            raise
        text = gettext_noop("%(url)s is not the demo, and made-up stops go nowhere else.")
        raise CollectorError(text, url=server.url) from error
    except CollectorError as error:
        text = gettext_noop("%(cause)s (Start the demo first: quitus serve --demo)")
        raise CollectorError(text, cause=error.message) from error
    plant = Simulation(offer["machines"], offer["codes"])
    config = Config(
        name="Simulation (made up)",
        server=replace(server, token=offer["token"]),
        spool=None,
        sources=[NamedSource("simulation", "simulation", plant)],
        test=offer["test"],
        counter_every_s=60,
    )
    return config, server.url + offer["overview"]


@dataclass
class Simulation:
    """Machines that count cycles, and stop now and then."""

    machines: list[str]
    codes: dict[str, str]  # with their texts

    def run(self, recorder: Recorder, stopping: Event) -> None:
        """Play in real time. At the end every machine runs again."""
        chance = random.Random()  # noqa: S311
        ends: dict[str, tuple[str, float]] = {}
        next_stop, worked_s = time.monotonic(), dict.fromkeys(self.machines, 0)
        while True:
            is_over = stopping.is_set()
            for machine, (code, end) in list(ends.items()):
                if is_over or time.monotonic() >= end:
                    recorder.went(machine, ends.pop(machine)[0], now())
                    recorder.note(Message(_RUNS, {"machine": machine, "code": code}))
            working = [machine for machine in self.machines if machine not in ends]
            for machine in working:
                worked_s[machine] += TICK_S
                recorder.counter(machine, worked_s[machine] // CYCLE_S, now())
            recorder.heard()
            if is_over:
                return
            if working and time.monotonic() >= next_stop:
                machine, code = chance.choice(working), chance.choice(list(self.codes))
                recorder.came(machine, code, now(), self.codes[code])
                recorder.note(Message(_STOPS, {"machine": machine, "code": code}))
                ends[machine] = code, time.monotonic() + chance.uniform(*STOP_S)
                next_stop = time.monotonic() + chance.uniform(*BETWEEN_STOPS_S)
            stopping.wait(TICK_S)

    def check(self, recorder: Recorder, seconds: float) -> list[Message]:
        """There is nothing to connect to."""
        return []
