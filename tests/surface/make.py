"""`python -m tests.surface.make 0.2` writes the snapshot of this checkout, as that release.

Run it once for a release. The snapshot of an earlier release never changes.
"""

import argparse
import os

import django

from tests.surface import snapshots


def describe():
    from django.core.management import call_command
    from django.db import transaction

    from tests.cast import make_cast
    from tests.surface import interfaces, names, outputs

    call_command("migrate", verbosity=0)
    with transaction.atomic():
        exported = outputs.exported(make_cast())
        transaction.set_rollback(True)  # so that no task runs, as in a test
    if earlier := [snapshots.read(release, "names") for release in snapshots.RELEASES]:
        manual = (names.ROOT / "docs/library.md").read_text(encoding="utf-8")
        promised = names.describe_promised(earlier, manual)
    else:
        promised = names.describe_all()  # the first release had marked nothing as internal
    return {
        "commands": interfaces.commands(),
        "settings": interfaces.settings(),
        "routes": interfaces.routes(),
        "openapi": interfaces.openapi_document(),
        "tasks": interfaces.tasks(),
        "printed": outputs.printed(),
        "exported": exported,
        "names": promised,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", help="such as 0.2")
    release = parser.parse_args().release
    if release in snapshots.RELEASES:
        parser.error(f"release {release} has its snapshot, which never changes")
    os.environ.update(DJANGO_SETTINGS_MODULE="tests.settings", DATABASE_URL="")
    django.setup()
    for part, snapshot in describe().items():
        snapshots.write(release, part, snapshot)
