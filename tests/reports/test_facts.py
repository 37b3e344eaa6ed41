"""The digest of the facts, on a record and a digest that release 0.1 made."""

from copy import deepcopy

import pytest

from acceptance.errors import ConflictError
from rams.editions import EDITIONS
from reports import facts
from reports.services.decisions import check_facts_seen
from tests.upgrades.released import DECIDED, with_added_keys

RECORD, RELEASED = DECIDED["record"], DECIDED["facts"]


def places(value, path=()):
    """The path of every key and list item, at every depth."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from places(value[key], (*path, key))


def changed_at(path):
    record = parent = deepcopy(RECORD)
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = "changed"
    return record


def test_version_1_is_the_released_digest_whatever_keys_are_added():
    assert facts.digest_of(RECORD, "v1") == f"v1:{RELEASED}"
    assert facts.still_holds(RELEASED, with_added_keys(RECORD))


def test_a_change_anywhere_but_in_the_revision_lapses_it():
    inner = (path for path in places(RECORD) if path != ("test",))
    unnoticed = [path for path in inner if facts.still_holds(RELEASED, changed_at(path))]
    assert unnoticed == [("test", "revision")]


def test_a_later_version_covers_a_new_fact_and_each_digest_is_judged_by_its_own(monkeypatch):
    earlier = facts.digest_of(RECORD)
    monkeypatch.setitem(facts.VERSIONS, "v99", facts.VERSIONS["v1"] | {"penalty": {}})
    later = facts.digest_of(RECORD | {"penalty": "claimed"})
    assert facts.still_holds(later, RECORD | {"penalty": "claimed"})
    assert not facts.still_holds(later, RECORD | {"penalty": "waived"})
    assert facts.still_holds(earlier, RECORD | {"penalty": "waived"})
    monkeypatch.undo()
    assert not facts.still_holds(later, RECORD | {"penalty": "claimed"})


def test_the_newest_version_covers_the_terms_of_every_edition():
    newest = [*facts.VERSIONS.values()][-1]
    for edition in EDITIONS.values():
        assert edition.terms.keys() <= newest["terms"].keys()
        assert edition.machine_keys.keys() <= newest["machines"].keys()


def test_a_form_that_was_opened_before_the_upgrade_is_judged_by_its_facts():
    check_facts_seen(RELEASED, facts.digest_of(RECORD, "v1"))
    with pytest.raises(ConflictError):
        check_facts_seen(RELEASED, facts.digest_of(changed_at(("incidents", 0, "d")), "v1"))
