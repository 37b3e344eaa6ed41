"""All checks of a report's file, in their order."""

import hashlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from rams.evaluation import evaluate
from rams.key_history import HeldKey
from rams.messages import Message, gettext_noop
from rams.reading import parse_record
from rams.record import PARTIES, RULES, RecordError
from reports.brief import brief_of, without_amounts
from reports.verification.additions import addition_problems
from reports.verification.document import Document, is_report
from reports.verification.figures import figure_problems
from reports.verification.findings import About, Findings
from reports.verification.history import Receipt, history_problems, receipt_problems
from reports.verification.passkeys import passkey_problems
from reports.verification.signatures import signature_problems

DAMAGED = gettext_noop("This part of the file is damaged or was rewritten (%(cause)s).")
NOT_EVALUATED = gettext_noop("The record cannot be evaluated: %(cause)s")
MOST_PROBLEMS = 20  # of one check


def verify(
    pdf: bytes,
    trust: Sequence[bytes] = (),
    receipt: Receipt | None = None,
    seen_keys: Collection[HeldKey] | None = None,
) -> Findings:
    """Check any bytes; this never raises. `trust` holds the DER certificates of trusted issuers.

    `seen_keys` are the passkeys that a witness has seen: `rams.key_history.recorded_keys` of each
    history that it kept. With them, each signer's `witnessed` says whether theirs is among them.
    """
    findings = Findings(hashlib.sha256(pdf).hexdigest())
    if not is_report(pdf):
        return findings
    document = None
    with _check(findings, "file"):
        document = Document.open(pdf)
        record = document.record()
        findings.report = _about(record)
    if document is None:
        return findings
    named = findings.report.signers if findings.report else {}
    with _check(findings, "signatures") as problems:
        problems.extend(signature_problems(document, named, trust, findings.signers))
    with _check(findings, "additions") as problems:
        problems.extend(addition_problems(document))
    if findings.report:
        _check_keys(findings, document, record, seen_keys)
        _check_record(findings, document, record, receipt)
    return findings


def _check_keys(
    findings: Findings,
    document: Document,
    record: Mapping[str, Any],
    seen: Collection[HeldKey] | None,
) -> None:
    if seen is not None:
        findings.signers = [replace(signer, witnessed=False) for signer in findings.signers]
    with _check(findings, "own_keys") as problems:
        problems.extend(passkey_problems(document, record, findings.signers, seen))
    # The check is listed only where it had something to judge.
    if not problems and not any(signer.passkey for signer in findings.signers):
        del findings.checks["own_keys"]


def _check_record(
    findings: Findings, document: Document, record: Mapping[str, Any], receipt: Receipt | None
) -> None:
    with _check(findings, "history") as problems:
        problems.extend(history_problems(record))
    with _check(findings, "figures") as problems:
        result = evaluate(parse_record(record))
        findings.verdict = result.verdict.value
        status = record["report"].get("penalty")
        findings.brief = without_amounts(brief_of(result), status and str(status))
        problems.extend(figure_problems(document, record, result))
    if receipt:
        with _check(findings, "receipt") as problems:
            problems.extend(receipt_problems(record, receipt))


@contextmanager
def _check(findings: Findings, name: str) -> Iterator[list[Message]]:
    """Collect one check's problems. A check that cannot finish has failed."""
    problems = findings.checks[name] = []
    try:
        yield problems
    except RecordError as error:
        problems.append(Message(NOT_EVALUATED, {"cause": error.message}))
    except Exception as error:  # noqa: BLE001 - a damaged file can trip its parsers in any way
        cause = str(error).partition("\n")[0][:100] or type(error).__name__
        problems.append(Message(DAMAGED, {"cause": cause}))
    del problems[MOST_PROBLEMS:]


def _about(record: Mapping[str, Any]) -> About:
    report, signers = record["report"], record["report"]["signers"]
    return About(
        id=str(report["id"]),
        number=int(report["number"]),
        test=str(record["test"]["id"]),
        title=f"{record['installation']['name']} · {record['test']['name']}",
        rules=str(record.get("rules") or RULES),
        signers={party: str(signers[party]["name"]) for party in PARTIES if signers.get(party)},
        one_sided=bool(report.get("one_sided")),
    )
