"""Checking the signatures that were made with a passkey, against the keys in the history.

A passkey cannot make a PAdES signature. It signs a challenge that stands for the frozen file, the
party and the person, and the host puts that assertion into a signature that it attests.
"""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from acceptance import webauthn
from rams import key_history
from rams.key_history import HeldKey
from rams.messages import Message, gettext_noop
from reports.pades import field_name
from reports.pades.signing import assertion_in
from reports.verification.document import Document, fields_of
from reports.verification.findings import Signer
from reports.verification.signatures import ATTESTED, ONE_KEY
from reports.verification.witness import SeenKeys

PASSKEY = "passkey"
CHALLENGE_FORMAT = "quitus-passkey/1"

UNKNOWN_KEY = gettext_noop("The history gives %(name)s no such passkey at the time of the freeze.")
NOT_FOR_THIS = gettext_noop("The passkey of %(name)s has not signed this file for this party.")
NOT_OWN_KEY = gettext_noop(
    "The terms demand a key of each party’s own, but the host attested the signature of %(name)s."
)

_END = re.compile(rb"startxref\s+(\d+)\s+%%EOF\n?")

Record = Mapping[str, Any]


def challenge_for(document: Document, record: Record, party: str) -> bytes:
    """What a party's passkey signs. It is the same before and after any other signature."""
    person = record["report"]["signers"][party]
    frozen = hashlib.sha256(_frozen_bytes(document)).hexdigest()
    lines = [CHALLENGE_FORMAT, frozen, str(party), person["name"], person["email"]]
    return hashlib.sha256(json.dumps(lines, separators=(",", ":")).encode()).digest()


def signers_keys(record: Record, party: str) -> dict[str, HeldKey]:
    """The passkeys that a party's signer had when the report was issued, by their ids."""
    holder = (party, record["report"]["signers"][party]["email"])
    standing = key_history.standing_keys(record["history"])
    return {key.credential_id: key for key in standing if (key.party, key.email) == holder}


def passkey_problems(
    document: Document, record: Record, signers: list[Signer], seen: SeenKeys | None
) -> Iterator[Message]:
    """Check each assertion, and put what it proves into `signers`."""
    for place, signer in enumerate(signers):
        if (assertion := _assertion_of(document, signer)) is None:
            if signer.method == ATTESTED and record["test"].get("own_keys"):
                yield Message(NOT_OWN_KEY, {"name": signer.named})
            continue
        key, fault = _check(document, record, signer.party, assertion)
        valid = signer.valid and fault is None
        since = seen.get(key) if seen and key and valid else None
        signers[place] = replace(
            signer,
            method=PASSKEY,
            valid=valid,
            trusted=signer.trusted and valid,
            passkey=key_history.fingerprint(key.public_key) if key else None,
            witnessed=None if seen is None else since is not None,
            witnessed_since=since,
        )
        if fault:
            yield Message(fault, {"name": signer.named})
    used = [signer.passkey for signer in signers if signer.passkey]
    if len(set(used)) < len(used):
        yield Message(ONE_KEY)


def _assertion_of(document: Document, signer: Signer) -> str | None:
    if signer.method != ATTESTED:
        return None
    return assertion_in(fields_of(document.reader.root)[field_name(signer.party)]["/V"])


def _check(
    document: Document, record: Record, party: str, assertion: str
) -> tuple[HeldKey | None, str | None]:
    key = None
    try:
        key = signers_keys(record, party).get(webauthn.claim_of(assertion).credential_id)
        if key is None:
            return None, UNKNOWN_KEY
        webauthn.check_assertion(assertion, key, challenge_for(document, record, party))
    except webauthn.AnswerError:
        return key, NOT_FOR_THIS
    return key, None


def _frozen_bytes(document: Document) -> bytes:
    """The file up to the end of the revision that was put before the signers.

    Read alone, those bytes must lead to that same revision, and not to another hidden in them.
    """
    xrefs = document.reader.xrefs
    end = _END.search(document.pdf, xrefs.get_xref_container_info(document.base).end_location)
    if end is None or int(end[1]) != xrefs.get_startxref_for_revision(document.base):
        raise ValueError("the frozen file has no end of its own")
    return document.pdf[: end.end()]
