"""`quitus schema`: the record's JSON Schema, for programs and editors that write records."""

import argparse
import json

from rams.messages import gettext_noop
from rams.schema import record_schema

SUMMARY = gettext_noop("Print the JSON Schema of a record.")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command has no arguments."""


def run(args: argparse.Namespace) -> int:
    """Print the schema, which is the same in every language."""
    print(json.dumps(record_schema(), indent=2))
    return 0
