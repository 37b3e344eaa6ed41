"""Replaying a stored test's history, for the tests that have just brought it into some state."""

from rams.replay.comparing import compare
from reports.export.record import whole_record


def said(found):
    return [one.message.render() for one in found.differences]


def differences(test):
    return said(compare(whole_record(test)))
