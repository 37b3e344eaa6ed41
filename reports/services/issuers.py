"""The instance's certificate authorities: the one that signs now, and all that ever did."""

import ssl

from django.conf import settings
from django.db import transaction

from reports.models import Issuer
from reports.pades import certificates


def current_authority() -> certificates.Identity:
    """The authority that the secret key opens. It is made at need, and anew for a new secret."""
    return _opened() or _created()


def issuer_certificates() -> list[bytes]:
    """Every authority's certificate as DER, oldest first."""
    return [
        bytes(der) for der in Issuer.objects.order_by("pk").values_list("certificate", flat=True)
    ]


def issuers_pem() -> bytes:
    """The file for `quitus verify --trust`. It is the same before the first signature as after."""
    current_authority()
    return "".join(map(ssl.DER_cert_to_PEM_cert, issuer_certificates())).encode()


def _opened() -> certificates.Identity | None:
    for issuer in Issuer.objects.order_by("pk"):
        try:
            return certificates.unseal(
                bytes(issuer.certificate), bytes(issuer.sealed_key), settings.SECRET_KEY
            )
        except certificates.WrongSecretError:
            continue
    return None


@transaction.atomic
def _created() -> certificates.Identity:
    if made_meanwhile := _opened():
        return made_meanwhile
    authority = certificates.create_issuer(f"Quitus {settings.QUITUS_URL or 'server'}")
    Issuer.objects.create(
        fingerprint=authority.fingerprint,
        certificate=authority.certificate_der,
        sealed_key=certificates.seal_key(authority, settings.SECRET_KEY),
    )
    return authority
