"""Inputs that a page does not show travel in one hidden field.

A plant's terms have thousands of values. The page has inputs for a few units only, and carries
the other values in `folded`, written like a query string. Unfolding gives the data that a page
with every input would have posted.
"""

from collections.abc import Iterable
from urllib.parse import parse_qsl, urlencode

from django.http import QueryDict

FIELD = "folded"


def fold(inputs: Iterable[tuple[str, str]]) -> str:
    """Return the hidden field's value for these names and values. Empty ones are left out."""
    return urlencode([(name, value) for name, value in inputs if value], safe="/:,")


def unfold(posted: QueryDict) -> QueryDict:
    """Return a mutable copy with the folded inputs. A posted value comes last, and so wins."""
    data = QueryDict(mutable=True)
    for name, value in parse_qsl(str(posted.get(FIELD, ""))):
        data.appendlist(name, value)
    for name, values in posted.lists():
        data.setlist(name, [*data.getlist(name), *values])
    if FIELD in data:
        data[FIELD] = ""
    return data
