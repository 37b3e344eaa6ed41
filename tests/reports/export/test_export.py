import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from quitus import cli
from rams.results import load_result
from reports.export.models import RecordCopy
from reports.services.evaluations import recompute
from tests import servers
from tests.cast import at, make_cast
from tests.rams.records import CASE_NAMES

CASES = sorted(servers.ROOT / f"tests/rams/cases/{name}.json" for name in CASE_NAMES)
HOSTILE = ["=1+1", "+SUM(A1)", "-2", "@me", 'two\nlines, "quoted"; <b>']


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("language", ["en", "fr", "de"])
def test_an_export_reads_back_with_its_times_and_its_texts(
    cast, client_of, tmp_path, capsys, kind, language
):
    test = cast.start_test(starts_at=at("00:00").replace(2025, 10, 25))
    repeated = at("02:30").replace(2025, 10, 26)
    cast.log_incident(test, "-", a=repeated, d=repeated.replace(fold=1), symptom="Clocks")
    for day, text in enumerate(HOSTILE, 2):
        cast.log_incident(test, day=day, symptom=text, category="sensor")
    cast.log_period(test)
    type(cast.user.membership.account).objects.update(language=language)
    file = tmp_path / f"export.{kind}"
    file.write_bytes(client_of(cast.observer).get(f"/tests/{test.pk}/export.{kind}").content)

    assert cli.main(["read-log", str(file), "--json", "--timezone", "Europe/Paris"]) == 0
    read = json.loads(capsys.readouterr().out)
    assert read["problems"] == []
    first, second = read["incidents"][:2]
    assert (first["a"], first["d"]) == ("2025-10-26T02:30:00+02:00", "2025-10-26T02:30:00+01:00")
    assert [second[name][11:16] for name in "abcd"] == ["09:00", "09:05", "09:10", "09:30"]
    assert [one["description"] for one in read["incidents"][1:]] == HOSTILE
    if kind == "xlsx":
        assert {cell.data_type for cell in load_workbook(file).worksheets[0]["G"]} == {"s"}


def upload(client, content):
    return client.post("/copies/", {"file": SimpleUploadedFile("r.json", content)}, follow=True)


def test_a_record_becomes_a_private_copy_with_the_same_figures(cast, client_of):
    test, stranger = cast.annex_a1(), client_of(make_cast("example.org").user)
    record = client_of(cast.supplier).get(f"/tests/{test.pk}/export.json").content
    page = upload(stranger, record).text
    assert "95.65" in page
    assert "unbroken chain" in page
    copy = RecordCopy.objects.get()
    assert load_result(copy.result) == recompute(test.pk).result
    assert stranger.get(f"/copies/{copy.pk}/export.json").content == record
    assert client_of(cast.user).get(f"/copies/{copy.pk}/").status_code == 404
    assert "breaks at entry" in upload(stranger, record.replace(b"User Operator", b"Someone")).text


@pytest.mark.parametrize("path", CASES[::4], ids=lambda path: path.stem)
def test_a_bare_record_with_odd_extras_opens(cast, client_of, path):
    data = json.loads(path.read_bytes()) | {"test": 3, "parties": [], "history": [1]}
    response = upload(client_of(cast.user), json.dumps(data).encode())
    assert "breaks at entry 1" in response.text


def test_a_broken_record_is_refused_with_place_and_cause(cast, client_of):
    content = b'{"format": "quitus-record/1", "terms": {"availability": 2}}'
    assert "terms.availability" in upload(client_of(cast.user), content).text
    assert not RecordCopy.objects.exists()
