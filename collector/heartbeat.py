"""The heartbeat, as docs/api.md describes it."""

from collections.abc import Sequence
from sqlite3 import Row
from typing import Any

from collector.config import Config
from collector.recorder import LONGEST_TEXT, Recorder
from collector.spool import moment, now
from rams.intervals import union


def compose(
    config: Config,
    recorders: Sequence[Recorder],
    stretches: Sequence[Row],
    problems: Sequence[Row],
) -> dict[str, Any]:
    """Return all of a heartbeat but the version and the number of waiting events."""
    return {
        "collector": config.name,
        "sent_at": now().isoformat(),
        "sources": [
            {
                "name": named.name,
                "kind": named.kind,
                "machines": named.source.machines,
                "connected": recorder.is_connected,
                "clock_offset_s": recorder.clock_offset_s,
                "heard": _heard(stretches, named.name),
            }
            for named, recorder in zip(config.sources, recorders, strict=True)
        ],
        "problems": [
            {key: row[key] for key in ("id", "source", "kind", "text")}
            | {"at": moment(row["at"]).isoformat(), "payload": row["payload"][:LONGEST_TEXT]}
            for row in problems
        ],
    }


def _heard(stretches: Sequence[Row], source: str) -> list[list[str]]:
    own = union((row["since"], row["until"]) for row in stretches if row["source"] == source)
    return [[moment(edge).isoformat() for edge in stretch] for stretch in own]
