"""The snapshots: one folder for each release, and in it one JSON file for each part."""

import json
from pathlib import Path

FOLDER = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in FOLDER.glob("*/names.json"))


def read(release, part):
    return json.loads((FOLDER / release / f"{part}.json").read_bytes())


def write(release, part, snapshot):
    (FOLDER / release).mkdir(exist_ok=True)
    text = json.dumps(snapshot, indent=1, ensure_ascii=False)
    (FOLDER / release / f"{part}.json").write_text(f"{text}\n", encoding="utf-8")
