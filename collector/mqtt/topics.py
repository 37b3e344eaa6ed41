"""Topics with placeholders, such as `plant/{machine}/alarm`."""

import re
from dataclasses import dataclass

from collector.table import Table
from rams.messages import gettext_noop

_PLACEHOLDER = re.compile(r"\{(machine|code)\}")


@dataclass(frozen=True)
class Topic:
    """The filter to subscribe to, and the pattern that takes the placeholders out of a topic."""

    filter: str
    pattern: re.Pattern[str]

    def has(self, placeholder: str) -> bool:
        """Tell whether the topic names the machine, or the code."""
        return placeholder in self.pattern.groupindex

    def match(self, topic: str) -> dict[str, str] | None:
        """Return the placeholders' values, or `None` for another topic."""
        found = self.pattern.fullmatch(topic)
        return found.groupdict() if found else None


def read_topic(table: Table, key: str) -> Topic | None:
    """Read a topic, if the key is given. A placeholder may be part of a level."""
    if not table.has(key):
        return None
    text = table.text(key)
    levels, names = text.split("/"), _PLACEHOLDER.findall(text)
    plain = [_PLACEHOLDER.sub("", level) for level in levels if level not in ("+", "#")]
    if "#" in levels[:-1] or len({*names}) < len(names) or re.search("[+#{}\0]", "".join(plain)):
        advice = gettext_noop(
            "A topic can hold {machine} and {code} once each, + as a whole level, and # at its end."
        )
        raise table.error(key, advice)
    pattern = "/".join(map(_level_pattern, levels)).replace("/.*", "(?:/.*)?")
    levels = ["+" if _PLACEHOLDER.search(level) else level for level in levels]
    return Topic("/".join(levels), re.compile(pattern))


def _level_pattern(level: str) -> str:
    if level in ("+", "#"):
        return "[^/]*" if level == "+" else ".*"
    parts = _PLACEHOLDER.split(level)  # Every second part is a placeholder's name.
    return "".join(
        f"(?P<{part}>[^/]+)" if place % 2 else re.escape(part) for place, part in enumerate(parts)
    )
