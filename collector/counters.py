"""Cycle counters. Each reading is an entry of the protocol, so only a few are passed on."""

from sqlite3 import Row

from collector.spool import Spool, content_id

LARGEST = 2_000_000_000  # what the API takes


def read(spool: Spool, source: str, machine: str, value: int, at: int) -> None:
    """Note a value. The first is logged at once, and so are those on both sides of a reset."""
    last = spool.row("SELECT * FROM counters WHERE machine = ?", machine)
    if last is None:
        _log(spool, source, machine, value, at, "reading")
    elif at < last["at"] or value == last["value"] or (at == last["at"] and value < last["value"]):
        return
    elif value < last["value"]:
        _log_newest(spool, last)
        _log(spool, source, machine, value, at, "restart")
    else:
        spool.write("UPDATE counters SET at = ?, value = ? WHERE machine = ?", at, value, machine)


def log_due(spool: Spool, before: int) -> None:
    """Log the newest value of each counter that has grown, and was last logged before that time."""
    with spool.transaction():
        for row in spool.rows("SELECT * FROM counters WHERE logged_at <= ?", before):
            _log_newest(spool, row)


def _log_newest(spool: Spool, row: Row) -> None:
    if row["value"] != row["logged_value"]:
        _log(spool, row["source"], row["machine"], row["value"], row["at"], "reading")


def _log(spool: Spool, source: str, machine: str, value: int, at: int, kind: str) -> None:
    event_id = content_id("cycles", machine, kind, value, at)
    spool.add_event(source, event_id, at, type="cycles", machine=machine, kind=kind, value=value)
    spool.write(
        "REPLACE INTO counters VALUES (?, ?, ?, ?, ?, ?)", machine, source, at, value, at, value
    )
