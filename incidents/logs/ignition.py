"""The alarm journal of Inductive Automation's Ignition, which needs no option."""

import re
from typing import Final

from incidents.logs.layout import Column, Table, with_cells

# 2 is an acknowledgement; 4 and 5 say that the alarm was enabled and disabled.
STATES: Final = {"0": "came", "1": "went", "2": "neither", "4": "neither", "5": "neither"}
_FOLDER: Final = "source: folder"
_ALARM: Final = "source: alarm"
_PATH = re.compile(r"prov:[^:]*:/tag:(?P<tag>[^:]*):/alm:(?P<alarm>.*)")
_SYSTEM_EVENT: Final = "evt:"


def is_journal(table: Table) -> bool:
    """Whether a table has the journal's numbered event types, and others of its headers."""
    kind = table.find("eventtype")
    marks = sum(bool(table.find(one)) for one in ("eventid", "source", "eventtime"))
    is_marked = marks > 1 or table.find("displaypath") or table.find("eventflags")
    if not (kind and is_marked):
        return False
    known = sum(
        cell.strip().removesuffix(".0").removesuffix(",0") in STATES for cell in kind.sample
    )
    return 2 * known >= len(kind.sample)


def with_parts_of_source(table: Table) -> Table:
    """Add columns for the folder of each alarm's tag, and for the names of the tag and alarm."""
    source = _source(table)
    if source is None:
        return table
    cells = table.cells(source)
    paths = {cell: path for cell in set(cells) if (path := _PATH.fullmatch(cell.strip()))}
    # One folder for all tags says nothing about their machines, so then each tag is one.
    has_folders = len({path["tag"].rpartition("/")[0] for path in paths.values()}) > 1
    folders, alarms = {}, {}
    for cell, path in paths.items():
        folder, _, tag = path["tag"].rpartition("/")
        folders[cell] = (has_folders and folder) or path["tag"]
        alarms[cell] = f"{tag}/{path['alarm']}"
    added = {_FOLDER: folders, _ALARM: alarms}
    return with_cells(table, {name: [by.get(c, c) for c in cells] for name, by in added.items()})


def columns(table: Table) -> dict[str, str]:
    """The header of each key that the journal settles. The others are guessed as usual."""
    found = {"machine": _FOLDER, "code": _ALARM} if _source(table) else {}
    if is_journal(table):
        found |= {"state": "eventtype", "time": "eventtime", "alarm": "eventid"}
    if found:
        found["description"] = "displaypath"
    return {key: header for key, header in found.items() if table.find(header)}


def filters(table: Table) -> list[tuple[str, str]]:
    """The rows to leave out: the gateway's own starts and shutdowns."""
    source = _source(table)
    cells = set(table.cells(source)) if source else ()
    return [(_FOLDER, cell) for cell in cells if cell.startswith(_SYSTEM_EVENT)]


def _source(table: Table) -> Column | None:
    source = table.find("source") or table.find("source path")
    return source if source and any(_PATH.fullmatch(one.strip()) for one in source.sample) else None
