"""Every released Python name still imports, and takes the arguments that it took.

To mend a failure, list the old name in `quitus_compat/moved.py`. A snapshot is never edited.
"""

import pytest

from tests.surface import names, snapshots


@pytest.mark.parametrize("release", snapshots.RELEASES)
def test_released_names_keep_working(release):
    broken = list(names.breaks(snapshots.read(release, "names")))
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("module", "name", "released", "complaint"),
    [
        ("rams.no_such_module", "evaluate", "", "cannot be imported"),
        ("rams.evaluation", "no_such_function", "()", "is gone"),
        ("rams.evaluation", "evaluate", "(record, strictly)", "`strictly` is gone"),
        ("rams.record", "Record.no_such_field", "", "is gone"),
        ("rams.record", "RecordError.<bases>", "builtins.OSError", "no longer a builtins.OSError"),
        ("acceptance.models", "Party.USER", "= 'buyer'", "no longer = 'buyer'"),
        ("quitus.cli", "INTERRUPTED", "()", "can no longer be called"),
    ],
)
def test_a_name_that_went_or_changed_is_found(module, name, released, complaint):
    (found,) = names.breaks({module: {name: released}})
    assert complaint in found


@pytest.mark.parametrize(
    ("released", "today", "complaint"),
    [
        ("(a, b)", lambda a: None, "`b` is gone"),
        ("(a, b)", lambda b, a: None, "`a` is gone or has moved"),
        ("(a)", lambda renamed: None, "`a` is gone"),
        ("(a)", lambda *, a: None, "`a` is gone or has moved"),
        ("(a)", lambda a, /: None, "`a` is gone or has moved"),
        ("(a, b=1)", lambda a, new=0, b=1: None, "`b` is gone or has moved"),
        ("(*rows)", lambda: None, "`rows` is gone"),
        ("(*, a)", lambda: None, "`a` is gone"),
        ("(a=...)", lambda a: None, "`a` has lost its default"),
        ("(a=1)", lambda a=2: None, "`a` has lost its default"),
        ("(a)", lambda a, *, b: None, "`b` is new and required"),
    ],
)
def test_a_signature_that_breaks_a_call_is_found(released, today, complaint):
    assert complaint in next(names.signature_breaks(released, today))


@pytest.mark.parametrize(
    ("released", "today"),
    [
        ("(a)", lambda a, b=1, *, c=2: None),
        ("(a)", lambda a=1: None),
        ("(a, /)", lambda renamed: None),
        ("(*, a, b)", lambda b, a: None),
        ("(a, *, b=1)", lambda *arguments, **options: None),
    ],
)
def test_a_signature_may_grow(released, today):
    assert list(names.signature_breaks(released, today)) == []


def test_a_later_release_promises_only_released_names_and_those_of_the_manual():
    earlier = {"rams.values": {"whole": "(value)"}}
    manual = "Internal: `rams.schema`.\n\n| Name | Is |\n| `rams.RecordError` | an error |\n"
    promised = names.describe_promised([earlier], manual)
    assert promised.pop("rams.values") == {"whole": "(value)"}
    assert list(promised) == ["rams"]
    assert promised["rams"]["RecordError"] == "(place, message)"
    assert "RecordError.place" in promised["rams"]
    assert list(names.breaks(promised)) == []
