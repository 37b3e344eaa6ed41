"""Signing a report with a passkey: one touch, and no password."""

from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from acceptance import webauthn
from acceptance.actors import Actor
from acceptance.errors import DomainError
from acceptance.models import AcceptanceTest, Membership
from acceptance.services import passkeys
from rams.key_history import HeldKey, fingerprint
from reports.models import DecisionProposal, Report, Signature
from reports.models.signatures import Method
from reports.services.signatures import attest_and_store, check_can_sign, stored_pdf
from reports.verification.findings import Signer


@dataclass(frozen=True)
class Request:
    """What a signer's passkey is asked to sign, and which of their keys may do so."""

    challenge: bytes
    keys: dict[str, HeldKey]

    @property
    def options(self) -> str:
        """The request as the browser takes it."""
        return webauthn.request_options(self.challenge, self.keys.values())


def request_for(actor: Actor, report: Report) -> Request:
    """Return the request, or raise the reason why no passkey of this person can sign."""
    from reports.verification.document import Document
    from reports.verification.passkeys import challenge_for, signers_keys

    held = _held_by(check_can_sign(actor, report))
    if not held:
        raise DomainError(_("To sign with a passkey, enrol one before the report is issued."))
    recorded = signers_keys(report.record, actor.party)
    keys = {name: key for name, key in recorded.items() if name in held}
    if not keys:
        raise DomainError(
            _(
                "Your passkey is newer than this report, whose history therefore lacks it. To sign "
                "with it, reopen the test and freeze it again, or issue a one-sided report anew."
            )
        )
    document = Document.open(stored_pdf(Report.objects.only("pdf").get(pk=report.pk)))
    return Request(challenge_for(document, report.record, actor.party), keys)


def sign_with_passkey(actor: Actor, report: Report, answer: str) -> Signature:
    """Put a passkey's answer to `request_for` into the PDF, in a signature that the host makes."""
    request, membership = request_for(actor, report), check_can_sign(actor, report)
    try:
        key = request.keys.get(webauthn.claim_of(answer).credential_id)
        if key is None:
            raise _unusable()
        assertion = webauthn.check_assertion(answer, key, request.challenge)
    except webauthn.AnswerError as error:
        raise passkeys.unproven() from error
    digits = fingerprint(key.public_key)

    def confirmed(signer: Signer) -> Signer:
        if key.credential_id not in _held_by(membership):
            raise _unusable()
        if report.signatures.filter(passkey_fingerprint=digits).exists():
            raise DomainError(_("One and the same key has signed for both parties."))
        return replace(signer, method=Method.PASSKEY, passkey=digits)

    return attest_and_store(actor, report, assertion=assertion, confirmed=confirmed)


def signers_without_passkey(test: AcceptanceTest, proposal: DecisionProposal) -> list[Membership]:
    """Return who will need a certificate, since the terms demand a key and they have no passkey."""
    signers = proposal.signers.values() if test.agreed_terms.own_keys else ()
    return [signer for signer in signers if not _held_by(signer)]


def _held_by(membership: Membership) -> set[str]:
    return set(passkeys.passkeys_of(membership.account).values_list("credential_id", flat=True))


def _unusable() -> DomainError:
    return DomainError(
        _("This passkey was not yours when the report was issued, or it has been removed since.")
    )
