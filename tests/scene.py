"""A test that is under way now, for tests with a browser or a real server.

`python -m tests.scene DATA_DIR MACHINES` sets it up for `quitus serve`, and prints it as JSON.
"""

import argparse
import json
import secrets
import sys
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace

from tests import migrated, servers


def under_way(cast, machines):
    """Start a test that began two days ago, with a shift that has run since then."""
    from django.utils import timezone

    from acceptance.services.installations import add_machines
    from incidents.models import Period
    from incidents.services.protocol import log_entry

    if machines > 2:
        cast.machines += add_machines(cast.user, [f"SRM-{n}" for n in range(3, machines + 1)], {})
    start = timezone.now().replace(second=0, microsecond=0) - timedelta(days=2)
    period = {"starts_at": start, "ends_at": start + timedelta(days=5)}
    test = cast.start_test(machines=cast.machines[:machines], **period)
    log_entry(cast.operator, test, Period, {"kind": "shift", "start": start})
    return test


def describe(cast, test):
    """What a client needs: ids, a pairing code, two tokens and the user's signatory's cookie."""
    from incidents.feed.tokens import issue_token
    from incidents.tablet import pairing

    token = secrets.token_urlsafe(32)
    pairing.pair(cast.installation.pk, pairing.offer_pairing(cast.user, "Aisle 9"), token)
    return {
        "installation": str(cast.installation.pk),
        "test": str(test.pk),
        "machines": [machine.pk for machine in test.machines],
        "code": pairing.offer_pairing(cast.user, "Aisle 1"),
        "tablet_token": token,
        "api_token": issue_token(cast.user, "Reader", "operator")[1],
        "cookie": cookie(cast.user),
    }


def cookie(actor):
    from django.test import Client

    client = Client()
    client.force_login(actor.membership.account, "django.contrib.auth.backends.ModelBackend")
    return f"quitus_session={client.session.session_key}"


def prepare(data_dir, machines=2, module="tests.scene", **variables):
    if "DATABASE_URL" not in variables:
        migrated.data_folder(data_dir)
    done = servers.run([sys.executable, "-m", module, data_dir, machines], **variables)
    assert done.returncode == 0, done.stderr
    return SimpleNamespace(**json.loads(done.stdout))


def read(url, scene, part):
    """Ask the API for a part of the test."""
    address = f"{url}/api/v1/tests/{scene.test}/{part}"
    return json.load(servers.fetch(address, Authorization=f"Bearer {scene.api_token}"))


def open_data(data_dir):
    from quitus import bootstrap

    bootstrap.setup_django(argparse.Namespace(data_dir=Path(data_dir), demo=False))


if __name__ == "__main__":
    open_data(sys.argv[1])
    from acceptance import background
    from tests.cast import make_cast

    people = make_cast()
    sys.stdout.write(json.dumps(describe(people, under_way(people, int(sys.argv[2])))))
    background.wait_until_idle()
