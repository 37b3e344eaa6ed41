"""The made-up hub's 3,916 messages, from the upload to the plant's figure."""

import json
from datetime import datetime
from fractions import Fraction

import pytest
from django.db.models import Q

from incidents.imports import services as imports
from incidents.imports.work import work_on
from incidents.models import Agreement, Incident
from incidents.record import full_record
from incidents.services import bulk
from quitus import cli
from quitus.demo import hub, people
from rams.display import rounded
from reports.services.evaluations import recompute
from reports.set_aside import counts_of
from tests.incidents.imports.scenes import counts


def by_the_command(capsys, zone):
    files = [f"--{name}={hub.FILES / f'{name}.csv'}" for name in ("codes", "elements")]
    options = ["--column", "b=Quittiert", "--timezone", zone, "--json"]
    assert cli.main(["read-log", str(hub.FILES / "messages.csv"), *files, *options]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.one_database
@pytest.mark.usefixtures("db")
def test_the_import_gives_the_commands_stops_and_leaves_17_to_review(capsys):
    stage = hub.set_hub(people.create_accounts())
    script = hub.begin_test(stage, hub.LOGGED_FROM)
    test, read = script.test, by_the_command(capsys, stage.installation.zone.key)
    batch = hub.upload_log(script, hub.messages_from(hub.LOGGED_FROM))
    aside = {"warnings": 292, "consequences": len(read["consequences"]), "joined": read["joined"]}
    assert counts(batch) == {"new": 992, **aside}
    imports.confirm(stage.operator, batch, batch.version, hub.ANSWERS)
    work_on(batch.pk)

    incidents = Incident.standing(test)
    assert set(incidents.values_list("machine__number", "code", "a", "b", "d")) == {
        (one["machine"], one["code"], *(one[x] and datetime.fromisoformat(one[x]) for x in "abd"))
        for one in read["incidents"]
    }
    test.refresh_from_db()
    assert counts_of(full_record(test)) == {f"aside_{rule}": n for rule, n in aside.items()}
    assert (incidents.count(), incidents.exclude(agreement=Agreement.AGREED).count()) == (992, 17)

    for signatory in (stage.user, stage.supplier):
        test.refresh_from_db()
        bulk.agree_to_many(signatory, test, Q(), bulk.Seen.of(test), without_b=True)
    plant = recompute(test.pk).result.installation
    for end in (plant.best, plant.worst):
        assert end.weighted_times()[2] == Fraction(76519, 12)
        assert str(rounded(100 * end.judged("weighted"), places=3)) == "98.893"
