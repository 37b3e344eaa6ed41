"""`quitus collect --check`: try the server and each source, and store nothing anywhere."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Any

from collector.api import Api
from collector.choice import choose_test
from collector.config import Config, NamedSource
from collector.console import Console
from collector.errors import CollectorError
from collector.running import cause_of
from collector.spool import Spool, micros, now
from rams.messages import Message, gettext_noop

NO_TOKEN = gettext_noop(
    "There is no token. Make one on the installation’s API tab, and set QUITUS_TOKEN to it."
)
_WOULD_LOG = {
    "stop": gettext_noop("%(at)s  %(machine)s stops: %(code)s %(symptom)s"),
    "restart": gettext_noop("%(at)s  %(machine)s runs again after %(code)s"),
    "cycles": gettext_noop("%(at)s  %(machine)s has counted %(value)s cycles"),
}


def check(config: Config, console: Console, seconds: float) -> bool:
    """Print what would be logged and what is wrong. Tell whether all is well."""
    is_well, known = _check_server(config, console)
    console.say(gettext_noop("Listening for %(seconds)s s…"), seconds=f"{seconds:g}")
    with ThreadPoolExecutor(len(config.sources)) as pool:
        trials = [
            pool.submit(_check_source, one, console, seconds, known) for one in config.sources
        ]
    is_well &= all(trial.result() for trial in trials)
    if is_well:
        console.say(gettext_noop("Nothing wrong was found. Nothing was logged."))
    return is_well


def _check_server(config: Config, console: Console) -> tuple[bool, list[str] | None]:
    api, known = Api(config.server, console.language), None
    if not config.server.token:
        console.say(NO_TOKEN)
        return False, None
    try:
        known = api.machines()
        test = choose_test(api.tests(), config.test, micros(now()))
        api.post_events(test.id, [])  # Only a token that may log gets through.
    except CollectorError as error:
        console.write(console.render(error.message))
        return False, known
    console.say(gettext_noop("The server would take events for “%(name)s”."), name=test.name)
    return True, known


def _check_source(
    named: NamedSource, console: Console, seconds: float, known: list[str] | None
) -> bool:
    with closing(Spool()) as spool:
        recorder = console.recorder(spool, named.name)
        try:
            faults = named.source.check(recorder, seconds)
        except (CollectorError, OSError) as error:
            faults = [cause_of(error)]
        rows = spool.rows("SELECT id, body FROM events ORDER BY seq")
        events: dict[str, dict[str, Any]] = {row["id"]: json.loads(row["body"]) for row in rows}
        for event in events.values():
            values = events.get(event.get("stop", ""), {}) | event
            recorder.note(Message(_WOULD_LOG[event["type"]], values))
        machines = {*named.source.machines, *(event["machine"] for event in events.values())}
        text = gettext_noop("The installation has no machine “%(name)s”.")
        if known is not None:
            faults += [Message(text, {"name": name}) for name in sorted(machines - {*known})]
        for fault in faults:
            recorder.note(fault)
        return not faults and not spool.row("SELECT 1 FROM problems WHERE kind != 'clock'")
