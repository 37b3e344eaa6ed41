"""Commands, settings, routes, the API, tasks and JSON keys are only ever added to."""

import argparse
import copy
from functools import cache

import pytest

from tests.surface import interfaces, outputs, snapshots, traits

each_release = pytest.mark.parametrize("release", snapshots.RELEASES)
PARTS = {
    "commands": cache(interfaces.commands),
    "settings": cache(interfaces.settings),
    "routes": cache(interfaces.routes),
    "printed": cache(outputs.printed),
}


def breaks(released, today):
    return "\n".join(traits.breaks(released, today))


def api_breaks(released, today):
    return breaks(*map(interfaces.describe_openapi, (released, today)))


@each_release
@pytest.mark.parametrize("part", PARTS)
def test_what_was_released_is_still_there(release, part):
    assert breaks(snapshots.read(release, part), PARTS[part]()) == ""


@each_release
def test_the_api_keeps_its_contract(release):
    assert api_breaks(snapshots.read(release, "openapi"), interfaces.openapi_document()) == ""


@each_release
def test_a_worker_still_takes_the_released_tasks(release):
    assert list(interfaces.task_breaks(snapshots.read(release, "tasks"))) == []


def test_an_exported_record_keeps_its_keys(cast):
    today = outputs.exported(cast)
    for release in snapshots.RELEASES:
        assert breaks(snapshots.read(release, "exported"), today) == ""


# Each check can fail.


@pytest.mark.parametrize(
    ("part", "subject", "released", "complaint"),
    [
        ("commands", "quitus forecast", {}, "is gone"),
        ("commands", "quitus evaluate --xml", {}, "is gone"),
        ("commands", "quitus evaluate", {}, "now `needs argument 1`"),
        ("commands", "quitus serve --port", {"default": 80}, "has lost `default`"),
        ("commands", "quitus read-log --dates", {"takes ydm": True}, "has lost `takes ydm`"),
        ("settings", "variable QUITUS_COLOUR", {}, "is gone"),
        ("routes", "/health", {}, "is gone"),
        ("routes", "/healthz", {"named health": True}, "has lost `named health`"),
        ("printed", "verify.checks.ink", {}, "is gone"),
        ("printed", "evaluate.verdict", {"type": "number"}, "has lost `type`"),
    ],
)
def test_a_release_that_offered_more_is_found(part, subject, released, complaint):
    assert f"{subject}: {complaint}" in breaks({subject: released}, PARTS[part]())


def test_a_task_that_went_or_changed_is_found():
    released = {"reports.tasks.tidy": "()", "reports.tasks.evaluate_test": "()"}
    assert list(interfaces.task_breaks(released)) == [
        "reports.tasks.tidy: is gone",
        "reports.tasks.evaluate_test: the argument `test_id` is new and required",
    ]


def test_a_key_that_leaves_the_items_of_a_list_is_found():
    outputs.add_keys(released := {}, "record", {"machines": [{"id": "M", "type": None}]})
    outputs.add_keys(today := {}, "record", {"machines": [{"id": "M", "mast": 1}], "new": 1})
    assert breaks(released, today) == "record.machines[].type: is gone"


@pytest.mark.parametrize(
    ("today", "is_break"),
    [
        ({"nargs": "?"}, False),
        ({"required": True}, True),
        ({"choices": ["a"]}, True),
        ({"action": "store_true"}, True),
    ],
)
def test_a_flag_may_only_be_eased(today, is_break):
    def described(**options):
        parser = argparse.ArgumentParser()
        parser.add_argument("--flag", **options)
        return dict(interfaces.describe_parser(parser, "command"))

    assert bool(breaks(described(), described(**today))) == is_break


@pytest.mark.parametrize(
    ("is_break", "change"),
    [
        (True, lambda paths, sent, got: paths.popitem()),
        (True, lambda paths, sent, got: sent["properties"].pop("machine")),
        (True, lambda paths, sent, got: sent["required"].append("shift")),
        (True, lambda paths, sent, got: sent["properties"]["machine"].update(maxLength=1)),
        (True, lambda paths, sent, got: got["properties"].pop("name")),
        (True, lambda paths, sent, got: got["required"].remove("name")),
        (True, lambda paths, sent, got: got["properties"]["name"].update(type="integer")),
        (False, lambda paths, sent, got: sent["properties"].update(shift={"type": "string"})),
        (False, lambda paths, sent, got: sent["required"].pop()),
        (False, lambda paths, sent, got: sent["properties"]["machine"].update(maxLength=9999)),
        (False, lambda paths, sent, got: got["properties"].update(shift={"type": "string"})),
        (False, lambda paths, sent, got: got.update(description="Other words")),
    ],
)
def test_a_change_of_the_api_is_judged_as_a_client_would(is_break, change):
    released = snapshots.read("0.1", "openapi")
    today = copy.deepcopy(released)
    schemas = today["components"]["schemas"]
    change(today["paths"], schemas["Stop"], schemas["InstallationOut"])
    assert bool(api_breaks(released, today)) == is_break
