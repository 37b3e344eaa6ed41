import re
import sys

import pytest

import rams
from tests import servers
from tests.surface.names import listed_names

PAGE = (servers.ROOT / "docs/library.md").read_text(encoding="utf-8")


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", page, re.DOTALL)[1]


def run_example(record, folder, monkeypatch):
    (folder / "record.json").write_text(record, encoding="utf-8")
    monkeypatch.chdir(folder)
    exec(block(PAGE, "python"), {})  # noqa: S102


def test_the_example_prints_what_the_manual_says(tmp_path, monkeypatch, capsys):
    record = block((servers.ROOT / "docs/record.md").read_text(encoding="utf-8"), "json")
    run_example(record, tmp_path, monkeypatch)
    assert capsys.readouterr().out == block(PAGE, "text")


def test_the_example_names_the_fault_of_a_bad_record(tmp_path, monkeypatch):
    with pytest.raises(SystemExit, match=r"record\.json: terms: This value is required"):
        run_example('{"format": "quitus-record/1"}', tmp_path, monkeypatch)


def test_the_manual_lists_every_public_name():
    listed = {name for name in listed_names(PAGE) if name.count(".") == 1}
    assert listed == {f"rams.{getattr(rams, name).__name__}" for name in rams.__all__}
    assert set(rams.__all__) <= set(dir(rams))
    assert not hasattr(rams, "parse_record")


def test_the_evaluation_is_imported_only_when_it_is_used():
    loaded = "print('rams.evaluation' in sys.modules, 'django' in sys.modules)"
    program = f"import sys, quitus.cli, rams; {loaded}; rams.evaluate; {loaded}"
    assert servers.run([sys.executable, "-c", program]).stdout == "False False\nTrue False\n"
