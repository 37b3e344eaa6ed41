import pytest

from incidents.tablet import pairing
from tests.incidents.tablet.devices import Device
from tests.incidents.tablet.floor import Floor


@pytest.fixture
def test(cast):
    """A running test of both machines, with nothing logged."""
    return cast.start_test(machines=cast.machines)


@pytest.fixture
def one(cast, test):
    return Device(cast.user, test)


@pytest.fixture
def two(cast, test):
    return Device(cast.user, test, "Aisle 2")


@pytest.fixture
def floor_of(cast, test, live_server, new_page):
    def paired(name="Aisle 1", host="localhost", **options):
        code = pairing.offer_pairing(cast.user, name)
        url = live_server.url.replace("localhost", host)
        return Floor(new_page, f"{url}/floor/{cast.installation.pk}/#pair={code}", **options)

    return paired
