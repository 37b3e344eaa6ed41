"""Judging a report that a party has signed in a tool of its own."""

from collections.abc import Iterator
from contextlib import suppress

from rams.messages import Message, gettext_noop
from reports.pades import field_name
from reports.verification.checking import verify
from reports.verification.document import Document, PdfObject
from reports.verification.findings import InputError, Signer
from reports.verification.signatures import OWN_CERTIFICATE, signatures_in

NOT_LATEST = gettext_noop(
    "This is not the latest file with a signature added to its end. Either the other party has "
    "signed since you downloaded it, or your tool rewrote it. Download it again, and sign it "
    "without converting, optimising or printing it."
)
NO_SIGNATURE = gettext_noop(
    "The file has no signature made with a certificate in your box. A picture of a signature is "
    "not one."
)
OTHER_FIELD = gettext_noop(
    "Sign only in your own box, the field “%(field)s”. This file has a signature elsewhere."
)
LOCKS = gettext_noop(
    "This signature certifies or locks the document. Sign again with an ordinary signature that "
    "locks nothing."
)
POSES = gettext_noop("This certificate claims to come from a Quitus server. Use your own.")


def own_signature(stored: bytes, uploaded: bytes, party: str) -> Signer:
    """The signer, if `uploaded` is `stored` plus the party's signature and validation data only."""
    if not uploaded.startswith(stored):
        raise InputError(Message(NOT_LATEST))
    for mistake in _common_mistakes(stored, uploaded, party):
        raise InputError(mistake)
    findings = verify(uploaded)
    for problems in findings.checks.values():
        if problems:
            raise InputError(problems[0])
    signer = next((one for one in findings.signers if one.party == party), None)
    if signer is None:
        raise InputError(Message(NO_SIGNATURE))
    if signer.method != OWN_CERTIFICATE:
        raise InputError(Message(POSES))
    if len(findings.signers) != len(verify(stored).signers) + 1:
        raise InputError(Message(OTHER_FIELD, {"field": field_name(party)}))
    return signer


def _common_mistakes(stored: bytes, uploaded: bytes, party: str) -> Iterator[Message]:
    """What people get wrong in their tools, in better words than the general checks have."""
    with suppress(Exception):  # the general checks name a file that cannot be read
        earlier = {one.field_name for one in signatures_in(Document.open(stored))}
        added = [
            one
            for one in signatures_in(Document.open(uploaded))
            if one.field_name not in earlier and one.sig_object_type != "/DocTimeStamp"
        ]
        if not added:
            yield Message(NO_SIGNATURE)
        elif any(one.field_name != field_name(party) for one in added):
            yield Message(OTHER_FIELD, {"field": field_name(party)})
        elif "/Lock" in added[0].sig_field or _restricts(added[0].sig_object):
            yield Message(LOCKS)


def _restricts(signature: PdfObject) -> bool:
    """Whether a signature limits what may follow it. MuPDF's lock on no field at all does not."""
    if "/Reference" not in signature:
        return False
    try:
        return not all(_locks_nothing(one.get_object()) for one in signature["/Reference"])
    except (AttributeError, KeyError, TypeError):
        return True


def _locks_nothing(reference: PdfObject) -> bool:
    terms = reference["/TransformParams"]
    is_list = reference["/TransformMethod"] == "/FieldMDP" and terms["/Action"] == "/Include"
    return bool(is_list and terms["/Fields"] == [] and "/P" not in terms)
