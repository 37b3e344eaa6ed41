"""Writing a backup's file, and putting it back."""

import json
import os
import sqlite3
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, connection
from django.utils import timezone

from quitus import datadir, environment, occupancy
from quitus.backups import databases
from quitus.terminal import CommandError, translate
from rams.messages import gettext_noop

FORMAT = "quitus-backup/1"
MANIFEST, DATABASE, SECRET = "manifest.json", "database.sqlite3", "secret-key"
LAN_FILES = (datadir.LAN_AUTHORITY, datadir.LAN_AUTHORITY_KEY)

EXISTS = gettext_noop("%(path)s exists already. Choose another name.")
UNWRITABLE = gettext_noop("%(path)s cannot be written: %(cause)s.")
UNREADABLE = gettext_noop("%(path)s is not a whole Quitus backup (%(cause)s). Nothing was changed.")
NOT_MIGRATED = gettext_noop(
    "This database belongs to an earlier release. Back it up with that release, or with pg_dump."
)
OTHER_KIND = gettext_noop("A demo’s backup and real data must not mix. Add or leave out --demo.")
OTHER_SECRET = gettext_noop(
    "SECRET_KEY is not the backup’s, which seals its signing key. "
    "Unset it, or set it to the text of “secret-key” in the backup’s ZIP file."
)
OCCUPIED = gettext_noop(
    "This instance holds data already. Add --replace to put the backup in its place; "
    "the present data is backed up first."
)
FAULTS = (OSError, sqlite3.Error, DatabaseError)


def write_backup(path: Path) -> None:
    """Back up the running instance. The file appears only once it is complete and on the disk."""
    if path.exists():
        raise CommandError(translate(EXISTS) % {"path": path})
    if connection.vendor != "sqlite" and databases.pending_migrations():
        raise CommandError(translate(NOT_MIGRATED))
    manifest = {
        "format": FORMAT,
        "made_at": timezone.now().isoformat(),
        "demo": settings.QUITUS_DEMO,
    }
    with _writing(path), tempfile.TemporaryDirectory(dir=path.parent, prefix=".quitus-") as folder:
        database, draft = Path(folder, DATABASE), Path(folder, "backup.zip")
        databases.save_to(database)
        with draft.open("wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr(MANIFEST, json.dumps(manifest))
                archive.writestr(SECRET, settings.SECRET_KEY)
                archive.write(database, DATABASE)
                for kept in filter(Path.exists, (settings.QUITUS_DATA_DIR / n for n in LAN_FILES)):
                    archive.write(kept, kept.name)
            file.flush()
            os.fsync(file.fileno())
        draft.rename(path)


def set_aside(occasion: str) -> Path:
    """Back up into the data folder, before a step that changes everything."""
    path = Path(
        settings.QUITUS_DATA_DIR, "backups", f"{occasion}-{timezone.now():%Y%m%dT%H%M%S%f}.zip"
    )
    with _writing(path):
        path.parent.mkdir(exist_ok=True)
    write_backup(path)
    return path


def restore(path: Path, *, replace: bool) -> Path | None:
    """Make a backup this instance's data. Return where any data that it replaced was saved."""
    home: Path = settings.QUITUS_DATA_DIR
    with (
        occupancy.alone(home),
        _writing(home),
        tempfile.TemporaryDirectory(dir=home, prefix=".restore-") as name,
    ):
        folder = Path(name)
        _unpack(path, folder)
        given = "" if settings.QUITUS_DEMO else environment.text("SECRET_KEY")
        if given not in ("", (folder / SECRET).read_text(encoding="utf-8")):
            raise CommandError(translate(OTHER_SECRET))
        is_occupied = databases.holds_data()
        if is_occupied and not replace:
            raise CommandError(translate(OCCUPIED))
        saved = set_aside("before-restore") if is_occupied else None
        databases.replace_with(folder / DATABASE)
        for key in filter(Path.exists, (folder / n for n in (SECRET, *LAN_FILES))):
            key.replace(home / key.name)
    return saved


def _unpack(path: Path, folder: Path) -> None:
    """Take out the files that we know, each checked against its CRC, and no others."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["format"] != FORMAT:
                raise ValueError(manifest["format"])
            for name in (DATABASE, SECRET, *set(LAN_FILES) & set(archive.namelist())):
                archive.extract(name, folder)
    except (
        OSError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        TypeError,
        ValueError,
    ) as error:
        raise CommandError(translate(UNREADABLE) % {"path": path, "cause": error}) from error
    if manifest.get("demo", False) != settings.QUITUS_DEMO:
        raise CommandError(translate(OTHER_KIND))


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except FAULTS as error:
        cause = getattr(error, "strerror", None) or error
        raise CommandError(translate(UNWRITABLE) % {"path": path, "cause": cause}) from error
