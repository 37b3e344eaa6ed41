"""Signing with a passkey, and what a host could try with its assertions."""

import json
from dataclasses import asdict, replace
from datetime import UTC, datetime
from functools import cache

import pytest
from django.urls import reverse

from acceptance import webauthn
from acceptance.audit import export_chain
from acceptance.conditions import CONDITIONS
from acceptance.errors import DomainError
from acceptance.services import passkeys, terms
from incidents.record import full_record
from rams.key_history import RECORDED, WITHDRAWN, HeldKey, recorded_keys
from rams.record import PARTIES, RULES
from reports.facts import digest_of
from reports.models import Report
from reports.pdf.attesting import attest
from reports.pdf.render import render_report
from reports.services import freezing, paper, refusals
from reports.services.passkey_signatures import request_for, sign_with_passkey
from reports.services.signatures import sign, sign_with_own_certificate
from reports.verification import passkeys as checks
from reports.verification import witness
from reports.verification.checking import verify
from reports.verification.document import Document
from reports.verification.findings import UNWITNESSED
from reports.verification.signatures import ONE_KEY
from tests.authenticator import ORIGIN, PRESENT, Authenticator, enrolled, text
from tests.cast import PASSWORD
from tests.reports import outside_tools as tools
from tests.reports.annex_files import ISSUER, annex_file
from tests.reports.histories import with_history
from tests.reports.records import frozen_record, pages_of
from tests.reports.scenes import draft, picture, settle, url

DEVICES = {name: Authenticator() for name in (*PARTIES, "removed", "colleague", "unrecorded")}


def held(device, party, email):
    answer = device.create(webauthn.request_options(bytes(32)))
    return HeldKey(party, email, "localhost", *webauthn.new_key(answer, "localhost", bytes(32)))


@cache
def sample():
    """A record that demands own keys, and its file. The user's key is also the supplier's."""
    record = frozen_record()
    record["test"]["own_keys"] = True
    email = {party: record["report"]["signers"][party]["email"] for party in PARTIES}
    keys = [held(DEVICES[party], party, email[party]) for party in PARTIES]
    keys.append(held(DEVICES["user"], "supplier", email["supplier"]))
    keys.append(held(DEVICES["colleague"], "user", "colleague@example.com"))
    keys.append(held(DEVICES["removed"], "user", email["user"]))
    changes = [{"action": RECORDED, "after": asdict(key)} for key in keys]
    record = with_history(record, *changes, {"action": WITHDRAWN, "before": asdict(keys[-1])})
    return record, render_report(record)


def assertion(device="user", party="user", pdf=None, record=None, **options):
    challenge = checks.challenge_for(
        Document.open(pdf or sample()[1]), record or sample()[0], party
    )
    return DEVICES[device].get(webauthn.request_options(challenge), **options)


def signed(answer, party="user", pdf=None):
    return attest(pdf or sample()[1], sample()[0], party, ISSUER, assertion=answer)


def witness_of(record, keys):
    since = datetime(2020, 1, 1, tzinfo=UTC)
    return witness.Testimony(record["test"]["id"], record["history"], dict.fromkeys(keys, since))


def problems(pdf):
    return [one.text for found in verify(pdf).checks.values() for one in found]


def as_someone_else():
    person = {**sample()[0]["report"]["signers"]["user"], "name": "Someone Else"}
    return assertion(record={"report": {"signers": {"user": person}}})


@pytest.mark.parametrize(
    ("forge", "problem"),
    [
        (lambda: assertion(pdf=annex_file()), checks.NOT_FOR_THIS),
        (lambda: assertion(party="supplier"), checks.NOT_FOR_THIS),
        (as_someone_else, checks.NOT_FOR_THIS),
        (lambda: assertion(flags=PRESENT), checks.NOT_FOR_THIS),
        (lambda: assertion(origin="https://other.example"), checks.NOT_FOR_THIS),
        (lambda: "no assertion", checks.NOT_FOR_THIS),
        (lambda: assertion("supplier"), checks.UNKNOWN_KEY),
        (lambda: assertion("colleague"), checks.UNKNOWN_KEY),
        (lambda: assertion("removed"), checks.UNKNOWN_KEY),
        (lambda: assertion("unrecorded"), checks.UNKNOWN_KEY),
        (lambda: "", checks.NOT_OWN_KEY),
    ],
)
def test_the_host_cannot_pass_off_another_assertion_or_none(forge, problem):
    assert problems(signed(forge())) == [problem]


def test_one_key_cannot_sign_for_both():
    both = signed(assertion("user", "supplier"), "supplier", signed(assertion()))
    assert problems(both) == [ONE_KEY]


def test_a_witness_vouches_for_the_keys_that_it_saw_with_their_holders(tmp_path):
    both = signed(assertion("supplier", "supplier"), "supplier", signed(assertion()))
    alone, seen = verify(both), recorded_keys(sample()[0]["history"])
    assert (alone.status, alone.trusted, alone.signers[0].witnessed) == ("signed", False, None)
    assert verify(both, witness=witness_of(sample()[0], seen)).trusted
    partly = verify(
        both,
        [ISSUER.certificate_der],
        None,
        witness_of(sample()[0], {replace(key, party="user") for key in seen}),
    )
    assert ([one.witnessed for one in partly.signers], partly.trusted) == ([True, False], False)
    assert partly.trust_note.text == alone.trust_note.text == UNWITNESSED
    printed = " ".join(" ".join(pages_of(both, tmp_path)).split())
    assert printed.count("Signed with the signer’s own passkey") == 2
    assert "Each party signs the report with a key of its own" in printed


@pytest.fixture
def issue(cast, closed, django_capture_on_commit_callbacks):
    def rendered(make):
        with django_capture_on_commit_callbacks(execute=True):
            report = make()
        return Report.objects.get(pk=report.pk)

    return rendered


def with_own_keys(cast):
    return replace(cast.draft(cycle_time_s="144", compensation_limit="0.02"), own_keys=True)


def test_under_the_term_one_signs_with_a_certificate_and_one_with_an_older_passkey(
    cast, closed, issue, client_of
):
    device = enrolled(cast.user)
    removed = enrolled(cast.user, code=device.identify(cast.user))
    settle(cast, cast.agree_terms(closed, with_own_keys(cast)))
    assert (
        "No passkey yet: Supplier Signatory" in client_of(cast.user).get(url("report", closed)).text
    )
    report = issue(lambda: freezing.freeze(cast.user, closed))
    passkeys.remove(removed.row)
    newer, late = enrolled(cast.user, code=device.identify(cast.user)), enrolled(cast.supplier)
    options = request_for(cast.user, report).options
    assert [one["id"] for one in json.loads(options)["allowCredentials"]] == [text(device.id)]
    for actor, answer, message in [
        (cast.user, removed.get(options), "removed since"),
        (cast.user, newer.get(options), "not yours when the report was issued"),
        (cast.user, device.get(options, flags=PRESENT), "No valid answer"),
        (cast.user, device.identify(cast.user), "No valid answer"),
        (cast.supplier, late.get(options), "newer than this report"),
    ]:
        with pytest.raises(DomainError, match=message):
            sign_with_passkey(actor, report, answer)
    with pytest.raises(DomainError, match="key of your own"):
        sign(cast.user, report, PASSWORD, device.identify(cast.user))
    with pytest.raises(DomainError, match="key of your own"):
        paper.upload_scan(cast.user, report, picture(), PASSWORD, device.identify(cast.user))

    own = tools.signed_elsewhere(bytes(report.pdf), "supplier")
    sign_with_own_certificate(cast.supplier, report, own, PASSWORD, late.identify(cast.supplier))
    address, sent = url("sign_with_passkey", closed, 1), {"answer": device.get(options, ORIGIN)}
    page = client_of(cast.user).post(address, sent, follow=True).text
    assert "Both parties have signed" in page
    found = verify(
        bytes(Report.objects.get().pdf),
        witness=witness_of(report.record, recorded_keys(export_chain(closed.pk))),
    )
    assert found.status == "signed"
    assert [(one.method, one.passkey, one.witnessed) for one in found.signers] == [
        ("own_certificate", None, False),
        ("passkey", device.row.fingerprint, True),
    ]


@pytest.mark.one_database
def test_a_passkey_signs_a_one_sided_report(cast, closed, issue):
    device = enrolled(cast.user)
    assert "deadline" in refusals.grounds(closed, "user")
    report = issue(lambda: freezing.issue_one_sided(cast.user, closed, draft(cast)))
    sign_with_passkey(cast.user, report, device.get(request_for(cast.user, report).options))
    found = verify(bytes(Report.objects.get().pdf))
    assert (found.status, found.signers[0].method) == ("one_sided", "passkey")


@pytest.mark.one_database
def test_the_term_is_marked_in_a_proposal_and_is_a_fact_but_no_rule(cast, running, client_of):
    proposal = replace(cast.draft(), own_keys=True)
    proposed = terms.propose_terms(cast.user, running, proposal, CONDITIONS, running.terms_id)
    supplier = client_of(cast.supplier)
    page = supplier.get(reverse("terms", args=[running.pk])).text
    assert "Each party signs the report with a key of its own" in page
    assert "Both sides sign with a key of their own" in page
    assert supplier.get(url("propose_terms", running)).context["form"]["own_keys"].value()
    terms.agree_terms(cast.supplier, running, CONDITIONS, proposed.pk)
    running.refresh_from_db()
    record = full_record(running)
    before = digest_of(record)
    assert (record["test"].pop("own_keys"), record["rules"]) == (True, RULES)
    assert digest_of(record) != before
