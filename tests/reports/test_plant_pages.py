"""The overview, the wall screen and the analyses of a plant that is judged as a whole."""

import pytest
from django.urls import reverse

from reports.services.evaluations import recompute
from tests.plants import small_plant
from tests.reports.test_board import plain


@pytest.fixture
def plant(cast):
    return small_plant(cast)


@pytest.fixture
def read(cast, client_of):
    def load(test, name="test", *more, reader=cast.user, **query):
        recompute(test.pk)
        page = client_of(reader).get(reverse(name, args=[test.pk, *more]), query, follow=True)
        assert page.status_code == 200
        return plain(page)

    return load


def test_every_page_shows_the_weighted_figure(plant, read):
    test = plant.with_stops()
    for page in ("test", "wall", "analysis", "kinds"):
        assert "96.34 %" in read(test, page)
    assert "(1 − 98 %) × (8 h − 2 min 30 s) − 17 min 30 s = −7 min 57 s" in read(test)
    read(test, "confidence")
    read(test, "figures", plant.units["CV-2"].pk)
