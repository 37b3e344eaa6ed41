"""What release 0.1 said about the work in its backup; `make_0_1.py` describes the files."""

import json
from pathlib import Path

FOLDER = Path(__file__).parent / "0.1"
ACCESS, DECIDED, RUNNING = (
    json.loads((FOLDER / f"{name}.json").read_text()) for name in ("access", "decided", "running")
)


def with_added_keys(value):
    """JSON as a later release might write it, with one more key in every object."""
    if isinstance(value, dict):
        return {key: with_added_keys(item) for key, item in value.items()} | {"added": "later"}
    return [with_added_keys(item) for item in value] if isinstance(value, list) else value
