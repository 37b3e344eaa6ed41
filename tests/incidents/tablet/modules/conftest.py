import pytest

from tests.incidents.tablet.modules.harness import Harness, serve


@pytest.fixture
def tablet(new_page):
    page = new_page()
    page.route("**/*", serve)
    return Harness(page)
