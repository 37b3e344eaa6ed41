"""The certificates that travel with a signature."""

from collections.abc import Sequence

from asn1crypto import x509
from cryptography.exceptions import InvalidSignature
from pyhanko_certvalidator.sig_validate import DefaultSignatureValidator

from reports.pades.certificates import ORGANISATION


def chain_of(leaf: x509.Certificate, others: Sequence[x509.Certificate]) -> list[x509.Certificate]:
    """The certificate and its issuers, as far up as `others` go and each has signed the last."""
    chain = [leaf]
    while not is_root(chain[-1]):
        unused = (one for one in others if all(one is not link for link in chain))
        issuer = next((one for one in unused if _has_issued(one, chain[-1])), None)
        if issuer is None:
            break
        chain.append(issuer)
    return chain


def is_root(certificate: x509.Certificate) -> bool:
    """Whether a certificate has signed itself."""
    return _has_issued(certificate, certificate)


def is_from_quitus(certificate: x509.Certificate) -> bool:
    """Whether its issuer calls itself a Quitus server. Only trust shows that it is one."""
    return name_part(certificate.issuer, "organization_name") == ORGANISATION


def name_part(name: x509.Name, key: str = "common_name") -> str:
    """One part of a name, such as the person or the organisation."""
    value = name.native.get(key, "")
    return ", ".join(value) if isinstance(value, list) else str(value)


def readable(name: x509.Name) -> str:
    """The common name, or for want of one the whole name."""
    return name_part(name) or str(name.human_friendly)


def _has_issued(issuer: x509.Certificate, certificate: x509.Certificate) -> bool:
    content, algorithm = certificate["tbs_certificate"], certificate["signature_algorithm"]
    if issuer.subject != certificate.issuer or algorithm.dump() != content["signature"].dump():
        return False
    try:
        DefaultSignatureValidator().validate_signature(
            certificate.signature, content.dump(), issuer.public_key, algorithm
        )
    except InvalidSignature:
        return False
    return True
