"""The starting files are ones that `quitus collect` reads."""

import pytest
from django.urls import reverse

from acceptance.models import Machine
from collector import config

pytestmark = pytest.mark.one_database
AWKWARD = 'Lift "A" \\ é\x7f #1'


@pytest.mark.parametrize("language", ["en", "fr", "de"])
@pytest.mark.parametrize(("kind", "machines"), [("mqtt", []), ("opcua", [AWKWARD, "SRM-1"])])
def test_the_collector_reads_a_starting_file(cast, client_of, tmp_path, kind, machines, language):
    Machine.objects.filter(number="SRM-2").update(number=AWKWARD)
    address = reverse("collector_file", args=[cast.installation.pk, kind])
    file = tmp_path / "collector.toml"
    file.write_bytes(
        client_of(cast.user).get(address, headers={"Accept-Language": language}).content
    )
    read = config.load(file)
    assert read.server.url == "http://testserver"
    assert [(one.kind, one.source.machines) for one in read.sources] == [(kind, machines)]
