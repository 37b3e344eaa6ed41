"""Whose name and side the next tap carries, from what the device has kept."""

import pytest

pytestmark = pytest.mark.browser

AISLE = {"name": "Aisle 1", "party": "user"}
PAIRED = {"tablet": AISLE, "paired": {"tablet": AISLE}, "person": "", "sign_in": None}
TOM = {**PAIRED, "tablet": {"name": "Tom", "party": "supplier"}, "person": "Tom", "sign_in": "b"}
OLGA = {"person": {"by": "Olga", "party": "user"}, "signIn": "a"}
CASES = {
    "a paired tablet": ("", {"board": PAIRED}, "Aisle 1 user"),
    "a chosen name": ("a.ended", {"board": PAIRED, "handOver": OLGA}, "Olga user"),
    "a member": ("b", {"board": TOM, "handOver": OLGA}, "Tom supplier"),
    "a member who signed out": ("b.ended", {"board": TOM, "handOver": OLGA}, "Aisle 1 user"),
    "the same, unpaired": ("b.ended", {"board": {**TOM, "paired": None}}, " None"),
    "a sign-out while offline": ("b", {"board": TOM, "handOver": {"signIn": "b"}}, "Aisle 1 user"),
    "a later sign-in": ("c", {"board": TOM}, " None"),
    "an observer, or an expired sign-in": ("b", {"board": PAIRED}, " None"),
    "a name kept by 0.1": ("", {"board": {"tablet": AISLE}, "operator": "Olga"}, "Olga user"),
    "the same after a sign-out": ("a.ended", {"board": PAIRED, "operator": "Olga"}, "Aisle 1 user"),
}


def test_the_author_of_the_next_tap(tablet):
    script = """async ([cookie, kept]) => {
        document.cookie = `quitus_sign_in=${cookie}`;
        return (await import("/static/floor/people.js")).authorOf(kept);
    }"""
    for case, (cookie, kept, expected) in CASES.items():
        assert "{by} {party}".format(**tablet.run(script, [cookie, kept])) == expected, case


def test_a_tap_with_no_author_is_not_sent_until_it_is_claimed(tablet):
    tablet.add("unclaimed", party=None)
    tablet.add("named", party="user", by="Olga")
    assert tablet.run("queue.nextBatch().map((tap) => tap.id)") == ["named"]
    tablet.run("queue.claim({ by: 'Tom', party: 'supplier' })")
    tablet.reload()
    due = tablet.run("queue.nextBatch().map((tap) => [tap.by, tap.party])")
    assert due == [["Tom", "supplier"], ["Olga", "user"]]
