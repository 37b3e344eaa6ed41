"""The server's certificate authorities: the current one, and all earlier ones."""

import ssl

from django.conf import settings
from django.db import transaction

from reports.models import Issuer
from reports.pades import certificates


def current_authority() -> certificates.Identity:
    """Return the authority whose key SECRET_KEY decrypts. Create one if there is none."""
    return _opened() or _created()


def issuer_certificates() -> list[bytes]:
    """Every authority's certificate as DER, oldest first."""
    return [
        bytes(der) for der in Issuer.objects.order_by("pk").values_list("certificate", flat=True)
    ]


def issuers_pem() -> bytes:
    """Return all authorities as PEM for `quitus verify --trust`, creating the first if needed."""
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
