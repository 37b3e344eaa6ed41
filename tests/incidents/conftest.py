import pytest
from django.urls import reverse


@pytest.fixture
def inbox(client_of):
    def load(actor, test, **query):
        return client_of(actor).get(reverse("review", args=[test.pk]), query)

    return load
