"""`quitus sample-report`: see a signed report before setting anything up."""

import argparse
import os
from pathlib import Path
from tempfile import TemporaryDirectory

from quitus import pango, terminal
from quitus.bootstrap import setup_django
from quitus.terminal import CommandError, translate
from rams.messages import gettext_noop

SUMMARY = gettext_noop("Write the report of annex A.1, signed by two made-up people.")
UNWRITABLE = gettext_noop("%(path)s cannot be written: %(cause)s.")
WRITTEN = gettext_noop("Written. Check it with: quitus verify %(path)s")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    output_help = gettext_noop("the PDF file to write")
    parser.add_argument("output", metavar="OUT.pdf", type=Path, help=translate(output_help))
    plant_help = gettext_noop("write the report of a made-up plant of 129 weighted units instead")
    parser.add_argument("--plant", action="store_true", help=translate(plant_help))


def run(args: argparse.Namespace) -> int:
    """Play the test in a database of its own, which is gone afterwards, keys and all."""
    pango.require()
    with TemporaryDirectory(prefix="quitus-sample-") as folder:
        pdf = _played_in(Path(folder), plant=getattr(args, "plant", False))
    try:
        args.output.write_bytes(pdf)
    except OSError as error:
        details = {"path": args.output, "cause": error.strerror}
        raise CommandError(translate(UNWRITABLE) % details) from error
    print(translate(WRITTEN) % {"path": args.output})
    return 0


def _played_in(folder: Path, *, plant: bool) -> bytes:
    from django.apps import apps
    from django.db import connections

    if apps.ready:
        raise RuntimeError("Django is loaded on other data, which the sample must not touch.")
    # As the demo, it is given none of the real database, broker, mail server and address.
    os.environ.update(QUITUS_URL="", QUITUS_TSA_URL="")
    usual = os.umask(0o077)
    try:
        setup_django(argparse.Namespace(data_dir=folder, demo=True))
        from quitus.demo.sample import signed_sample

        return signed_sample(terminal.language(), plant=plant)
    finally:
        connections.close_all()
        os.umask(usual)
