import json
from copy import deepcopy
from datetime import UTC, datetime, timedelta
from fractions import Fraction

import pytest
from django.utils import translation
from pyhanko.sign import fields

from acceptance.errors import translated
from rams.wording import verdict_label
from reports.pades import certificates
from reports.pdf import render
from reports.pdf.attesting import attest
from reports.verification.checking import verify
from reports.verification.figures import VERDICT_WORDS, shows, verdicts_in
from reports.verification.findings import InputError
from reports.verification.history import Receipt, history_problems, receipt_problems
from reports.verification.own_signature import own_signature
from tests.reports import outside_tools as tools
from tests.reports.annex_files import ISSUER, RECORD, annex_file
from tests.reports.records import TEST_ID, chain_of, frozen_record, run_on

BOTH = ("user", "supplier")


def problems(findings):
    return {
        name: [one.render() for one in found] for name, found in findings.checks.items() if found
    }


def test_a_signed_report_is_intact_and_authentic_only_with_trust():
    findings = verify(annex_file(*BOTH))
    assert (findings.status, findings.verdict) == ("signed", "accepted_by_throughput")
    assert [(one.name, one.issuer_fingerprint) for one in findings.signers] == [
        ("Oldřich Vaněk", ISSUER.fingerprint),
        ("Zoë Müller", ISSUER.fingerprint),
    ]
    namesake = certificates.create_issuer("Test issuer")
    assert not findings.trusted
    assert not verify(annex_file(*BOTH), [namesake.certificate_der]).trusted
    assert verify(annex_file(*BOTH), [ISSUER.certificate_der]).trusted


def test_a_signature_that_is_cut_off_is_missed():
    findings = verify(annex_file("user"))
    assert (findings.status, findings.unsigned) == ("not_fully_signed", ["supplier"])


@pytest.mark.parametrize(
    ("change", "check"),
    [
        (tools.with_a_changed_byte, "signatures"),
        (tools.with_a_page, "additions"),
        (tools.with_an_overlay, "additions"),
        (tools.with_an_emptied_field, "additions"),
        (lambda pdf: tools.with_another_record(pdf, json.dumps(RECORD).encode()), "additions"),
        (lambda pdf: pdf + b"9 0 obj\n<<>>\nendobj\n", None),
        (lambda pdf: pdf[:-900], "file"),
    ],
    ids=["byte", "page", "overlay", "signature", "attachment", "tail", "truncation"],
)
def test_a_change_after_signing_is_caught(change, check):
    findings = verify(change(annex_file(*BOTH)), [ISSUER.certificate_der])
    assert (findings.status, findings.trusted) == ("altered", False)
    assert check is None or check in problems(findings)


def test_a_changed_byte_is_caught_wherever_it_lies():
    pdf = annex_file(*BOTH)
    last = pdf.rindex(b"/Contents <")
    places = [len(annex_file()) - 40, len(annex_file("user")) - 99, last + 300, last + 3000]
    assert {verify(tools.with_a_changed_byte(pdf, at)).status for at in places} == {"altered"}


@pytest.mark.parametrize("first", [(), ("user",)], ids=["before", "between"])
def test_a_change_that_a_later_signature_covers_is_caught(first):
    findings = verify(attest(tools.with_an_overlay(annex_file(*first)), RECORD, "supplier", ISSUER))
    assert list(problems(findings)) == ["additions"]


def test_a_file_that_another_tool_rewrote_is_altered_and_other_files_are_no_reports(tmp_path):
    run_on(annex_file(*BOTH), tmp_path, "qpdf", "FILE", str(tmp_path / "saved.pdf"))
    run_on(b"", tmp_path, "qpdf", "--empty", str(tmp_path / "empty.pdf"))
    assert verify((tmp_path / "saved.pdf").read_bytes()).status == "altered"
    for other in (b"", b"Quitus", (tmp_path / "empty.pdf").read_bytes()):
        assert verify(other).status == "not_a_report"


def test_the_figures_of_a_whole_installation_are_checked_too(monkeypatch):
    record = frozen_record("parallel", languages=("de", "fr"))
    assert problems(verify(render.render_report(record))) == {}
    attached, attach = deepcopy(record), render._attachment
    attached["structure"]["kind"] = "series"
    monkeypatch.setattr(render, "_attachment", lambda _record: attach(attached))
    found = problems(verify(render.render_report(record)))["figures"]
    assert any("Supplier availability (Whole installation)" in text for text in found)


def test_a_host_cannot_print_other_figures_than_its_record_gives(monkeypatch):
    attached, attach = deepcopy(RECORD), render._attachment
    attached["machines"][0]["correct_cycles"] = 900
    attached["incidents"][0]["d"] = attached["incidents"][0]["d"].replace("T09", "T11")
    monkeypatch.setattr(render, "_attachment", lambda _record: attach(attached))
    found = problems(verify(render.render_report(RECORD)))
    assert list(found) == ["replay", "figures"]
    text = " ".join(found["figures"])
    assert "Page 1 prints “95.65 %” for Supplier availability (SRM-1)" in text
    assert "Page 2 prints “946” for Correct cycles (SRM-1), but the record gives 900" in text
    assert "but the record gives Rejected" in text


@pytest.mark.parametrize(
    ("text", "values", "expected"),
    [
        ("95,65 %", [Fraction(22, 23)], True),
        ("95.66 %", [Fraction(22, 23)], False),
        ("1 h 36 min = 1.60 h", [5760], True),
        ("1 h 36 min = 1.70 h", [5760], False),
        ("3 to 5", [3, 5], True),
        ("5", [3, 5], False),
        ("–", [None], True),
        ("", [3], False),
    ],
)
def test_a_printed_value_is_compared_to_its_own_precision(text, values, expected):
    assert shows(text, values) is expected


@pytest.mark.parametrize("language", ["en", "fr", "de"])
def test_each_verdict_is_known_as_this_release_words_it(language):
    for verdict in VERDICT_WORDS:
        with translation.override(language):
            assert verdicts_in(translated(verdict_label(verdict))) == {verdict}


def test_a_changed_or_dropped_entry_breaks_the_chain():
    first, second, *rest = RECORD["history"]
    assert list(history_problems(RECORD)) == []
    for entries in ([first, {**second, "actor": "Another"}, *rest], [first, *rest]):
        found = [one.render() for one in history_problems({**RECORD, "history": entries})]
        assert "The chain of the history breaks at entry 2." in found


def test_a_receipt_shows_a_history_that_was_rewritten_whole():
    rewritten = {**RECORD, "history": chain_of("test.renamed", "report.issued", "test.frozen")}
    first, *_, issued, _frozen = (entry["hash"] for entry in RECORD["history"])
    length = len(RECORD["history"])
    earlier = Receipt(TEST_ID, 1, {1: first})
    later = Receipt(TEST_ID, 99, {length - 1: issued, 99: "0" * 64})
    assert list(history_problems(rewritten)) == []
    for receipt in (earlier, later):
        assert list(receipt_problems(RECORD, receipt)) == []
        assert "rewritten" in next(receipt_problems(rewritten, receipt)).render()
    longer = Receipt(TEST_ID, 99, {99: first})
    assert f"has only {length}" in next(receipt_problems(RECORD, longer)).render()
    assert "another test" in next(receipt_problems(RECORD, Receipt("x", 1, {1: first}))).render()


def test_an_own_signature_may_bring_validation_data_and_a_time_stamp():
    stored = annex_file("user")
    uploaded = tools.archived(tools.signed_elsewhere(stored, "supplier"))
    signer = own_signature(stored, uploaded, "supplier")
    assert (signer.method, signer.name, signer.named) == (
        "own_certificate",
        "Own supplier",
        "Zoë Müller",
    )
    assert verify(uploaded).status == "signed"


VISIBLE = fields.SigFieldSpec("other", 0, (50, 400, 500, 460))


@pytest.mark.parametrize(
    ("upload", "message"),
    [
        (lambda pdf: pdf, "no signature made with a certificate"),
        (lambda pdf: tools.signed_elsewhere(pdf, "user"), "only in your own box"),
        (lambda pdf: tools.signed_elsewhere(pdf, "", new_field=VISIBLE), "only in your own box"),
        (lambda pdf: tools.signed_elsewhere(pdf, "supplier", certify=True), "certifies or locks"),
        (lambda pdf: tools.signed_elsewhere(tools.with_a_page(pdf), "supplier"), "changes the"),
        (lambda pdf: tools.with_an_overlay(tools.signed_elsewhere(pdf, "supplier")), "changes the"),
        (lambda pdf: tools.with_a_changed_byte(tools.signed_elsewhere(pdf, "supplier")), "latest"),
        (lambda _pdf: annex_file("supplier"), "claims to come from a Quitus server"),
    ],
    ids=["none", "other box", "new box", "locked", "page", "overlay", "rewritten", "posing"],
)
def test_an_upload_with_more_or_less_than_the_signature_is_refused(upload, message):
    with pytest.raises(InputError) as refusal:
        own_signature(annex_file(), upload(annex_file()), "supplier")
    assert message in refusal.value.message.render()


def test_a_certificate_is_judged_at_the_time_of_signing():
    expired = tools.identity("Own supplier", days=(-800, -400))
    back_then = tools.stamper(datetime.now(UTC) - timedelta(days=500))
    in_time = tools.signed_elsewhere(annex_file("user"), "supplier", expired, stamped_by=back_then)
    assert verify(in_time, [ISSUER.certificate_der, expired[0].dump()]).trusted
    too_late = verify(tools.signed_elsewhere(annex_file("user"), "supplier", expired))
    assert "not valid when it was made" in problems(too_late)["signatures"][0]


def test_nobody_signs_for_both_or_in_the_place_of_the_named_signer():
    who = tools.identity("Own user")
    twice = tools.signed_elsewhere(
        tools.signed_elsewhere(annex_file(), "user", who), "supplier", who
    )
    assert "One and the same key" in problems(verify(twice))["signatures"][0]
    renamed = deepcopy(RECORD)
    renamed["report"]["signers"]["user"]["name"] = "Another"
    stand_in = attest(annex_file(), renamed, "user", ISSUER)
    assert "names someone else" in problems(verify(stand_in))["signatures"][0]
