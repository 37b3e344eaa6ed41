"""Reading one table of the configuration, with errors that name the key and where it stands."""

import os
import ssl
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, urlsplit

from collector.errors import CollectorError
from rams.messages import Message, gettext_noop


class Table:
    """Hands out checked values. A key without a default is required."""

    def __init__(self, values: Mapping[str, Any], place: str, folder: Path) -> None:
        self._values, self._place, self._folder = values, place, folder
        self._known: set[str] = set()
        self._inner: list[Table] = []

    def has(self, key: str) -> bool:
        """Tell whether the file gives this key."""
        self._known.add(key)
        return key in self._values

    def names(self) -> list[str]:
        """Return the keys of a table in which people choose them, such as machines' numbers."""
        return list(self._values)

    def error(self, key: str, text: str, /, **params: object) -> CollectorError:
        """Return an error about a key. `text` is a sentence marked with `gettext_noop`."""
        cause = Message(text, params)
        return CollectorError(
            "%(place)s, %(key)s: %(cause)s", place=self._place, key=key, cause=cause
        )

    def value(self, key: str, default: Any = None) -> Any:
        """Return a value of any type."""
        if self.has(key):
            return self._values[key]
        if default is not None:
            return default
        if slip := get_close_matches(key, self._values.keys() - self._known, 1, 0.75):
            text = gettext_noop("This key is missing. Is “%(other)s” meant to be it?")
            raise self.error(key, text, other=slip[0])
        raise self.error(key, gettext_noop("This key is missing."))

    def text(self, key: str, default: str | None = None) -> str:
        """Return a text, which is empty only by default."""
        value = self.value(key, default)
        if not isinstance(value, str) or (key in self._values and not value.strip()):
            raise self.error(key, gettext_noop("Give a text in quotation marks."))
        return value

    def texts(self, key: str) -> list[str]:
        """Return a list of texts, which is empty if the key is left out."""
        values = self.value(key, [])
        if not isinstance(values, list) or not all(isinstance(one, str) for one in values):
            raise self.error(key, gettext_noop('Give a list of texts, such as ["a", "b"].'))
        return values

    def choice(self, key: str, choices: Collection[str], default: str | None = None) -> str:
        """Return one of several words."""
        value = self.value(key, default)
        if not isinstance(value, str) or value not in choices:
            listed = ", ".join(f'"{choice}"' for choice in choices)
            raise self.error(key, gettext_noop("Give one of %(choices)s."), choices=listed)
        return value

    def flag(self, key: str, *, default: bool) -> bool:
        """Return true or false."""
        value = self.value(key, default)
        if not isinstance(value, bool):
            raise self.error(key, gettext_noop("Give true or false, without quotation marks."))
        return value

    def number(self, key: str, default: float, low: float, high: float) -> float:
        """Return a number within limits."""
        value = self.value(key, default)
        if type(value) not in (int, float) or not low <= value <= high:
            text = gettext_noop("Give a number from %(low)s to %(high)s.")
            raise self.error(key, text, low=low, high=high)
        return float(value)

    def url(self, key: str, schemes: Collection[str]) -> SplitResult:
        """Return an address with a host, and with no password in it."""
        try:
            url = urlsplit(self.text(key))
            is_sound = url.scheme in schemes and bool(url.hostname) and url.port != 0
        except ValueError:
            is_sound = False
        if not is_sound:
            text = gettext_noop("Give an address such as %(examples)s.")
            raise self.error(key, text, examples=", ".join(f"{s}://HOST:PORT" for s in schemes))
        if "@" in url.netloc:
            raise self.error(key, gettext_noop("Keep names and passwords out of the address."))
        return url

    def path(self, key: str, default: str | None = None) -> Path:
        """Return a path. One that is relative starts beside the configuration."""
        return self._folder / Path(self.text(key, default)).expanduser()

    def file(self, key: str) -> Path | None:
        """Return the path of a file that can be read, or `None` if the key is left out."""
        if not self.has(key):
            return None
        path = self.path(key)
        if not (os.access(path, os.R_OK) and path.is_file()):
            raise self.error(key, gettext_noop("The file %(path)s cannot be read."), path=path)
        return path

    def trust(self, key: str) -> ssl.SSLContext:
        """Return TLS settings that trust the authorities in a file, or else the system's."""
        try:
            return ssl.create_default_context(cafile=self.file(key))
        except ssl.SSLError as error:
            raise self.error(key, gettext_noop("Give a certificate in PEM format.")) from error

    def secret(self, key: str, variable: str = "") -> str:
        """Read the file `KEY_file`, or else the variable `KEY_env`. Without either it is empty."""
        if key in self._values:
            text = gettext_noop("Keep secrets out of this file. Use %(key)s_env or %(key)s_file.")
            raise self.error(key, text, key=key)
        variable = self.text(f"{key}_env", variable)
        if path := self.file(f"{key}_file"):
            return path.read_text("utf-8-sig", "replace").strip("\r\n")
        if self.has(f"{key}_env") and not os.environ.get(variable):
            text = gettext_noop("The environment variable %(name)s is not set.")
            raise self.error(f"{key}_env", text, name=variable)
        return os.environ.get(variable, "")

    def table(self, key: str) -> "Table":
        """Return an inner table, which is empty if the key is left out."""
        values = self.value(key, {})
        if not isinstance(values, dict):
            raise self.error(key, gettext_noop('Give a table, such as { "a" = "b" }.'))
        return self._within(values, key)

    def tables(self, key: str) -> list["Table"]:
        """Return the tables that are headed `[[key]]`."""
        rows = self.value(key, [])
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise self.error(key, gettext_noop("Begin each with the line [[%(key)s]]."), key=key)
        return [self._within(row, f"{key} {place}") for place, row in enumerate(rows, 1)]

    def refuse_unknown_keys(self) -> None:
        """Refuse a key that nobody has asked for, here or in an inner table."""
        for key in (key for key in self._values if key not in self._known):
            if meant := get_close_matches(key, self._known, 1):
                text = gettext_noop("There is no such key. Did you mean “%(other)s”?")
                raise self.error(key, text, other=meant[0])
            raise self.error(key, gettext_noop("There is no such key here."))
        for inner in self._inner:
            inner.refuse_unknown_keys()

    def _within(self, values: Mapping[str, Any], name: str) -> "Table":
        self._inner.append(Table(values, f"{self._place}, {name}", self._folder))
        return self._inner[-1]
