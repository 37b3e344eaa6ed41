"""The collector's own certificate, which it makes if it has none."""

import os
import socket
import threading
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from collector.errors import CollectorError
from collector.recorder import now
from rams.messages import gettext_noop

APPLICATION = "Quitus collector"
BACKDATED = timedelta(days=2)  # A controller whose clock is behind would refuse a fresh one.
LIFETIME = timedelta(days=5 * 365)

_making = threading.Lock()  # Several sources share one certificate.


@dataclass(frozen=True)
class Identity:
    """A certificate and its key in DER, and the application's URI that it names."""

    uri: str
    certificate: bytes
    key: bytes = field(repr=False)


def read(path: Path) -> x509.Certificate:
    """Read a certificate in PEM or DER."""
    try:
        content = path.read_bytes()
        if b"-----BEGIN" in content:
            return x509.load_pem_x509_certificate(content)
        return x509.load_der_x509_certificate(content)
    except (OSError, ValueError) as error:
        text = gettext_noop("%(path)s cannot be read as a certificate in PEM or DER.")
        raise CollectorError(text, path=path) from error


def load_or_make(certificate_path: Path, key_path: Path) -> Identity:
    """Read both files. One that exists is never replaced, because a server may trust it."""
    with _making:
        try:
            if not certificate_path.exists():
                _make(certificate_path, key_path)
        except OSError as error:
            text = gettext_noop("The certificate %(path)s cannot be made: %(cause)s")
            raise CollectorError(text, path=certificate_path, cause=error) from error
    certificate, key = read(certificate_path), _read_key(key_path)
    uris = [
        uri
        for extension in certificate.extensions
        if isinstance(extension.value, x509.SubjectAlternativeName)
        for uri in extension.value.get_values_for_type(x509.UniformResourceIdentifier)
    ]
    if not uris or certificate.public_key() != key.public_key():
        text = gettext_noop("%(path)s must name an application’s URI, and belong to %(key)s.")
        raise CollectorError(text, path=certificate_path, key=key_path)
    secret = key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())
    return Identity(uris[0], certificate.public_bytes(Encoding.DER), secret)


def _read_key(path: Path) -> rsa.RSAPrivateKey:
    try:
        key = serialization.load_pem_private_key(path.read_bytes(), None)
    except (OSError, ValueError, TypeError):
        key = None
    if not isinstance(key, rsa.RSAPrivateKey):
        text = gettext_noop("%(path)s cannot be read as an RSA key in PEM without a password.")
        raise CollectorError(text, path=path)
    return key


def _make(certificate_path: Path, key_path: Path) -> None:
    if not key_path.exists():
        key = rsa.generate_private_key(65537, 2048)
        with os.fdopen(
            os.open(key_path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb"
        ) as file:
            file.write(key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    encoding = Encoding.PEM if certificate_path.suffix == ".pem" else Encoding.DER
    certificate_path.write_bytes(_self_signed(_read_key(key_path)).public_bytes(encoding))


def _self_signed(key: rsa.RSAPrivateKey) -> x509.Certificate:
    host, public = socket.gethostname().encode("idna").decode(), key.public_key()
    name = x509.Name(
        [
            x509.NameAttribute(NameOID.COMMON_NAME, APPLICATION),
            x509.NameAttribute(NameOID.ORGANIZATION_NAME, "Quitus"),
            x509.NameAttribute(NameOID.DOMAIN_COMPONENT, host),
        ]
    )
    uri = x509.UniformResourceIdentifier(f"urn:{host}:quitus:collector")
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=True,
        data_encipherment=True,
        key_cert_sign=True,
        key_agreement=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    return (
        x509.CertificateBuilder(name, name, public, x509.random_serial_number())
        .not_valid_before(now() - BACKDATED)
        .not_valid_after(now() + LIFETIME)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.CLIENT_AUTH]), critical=False)
        .add_extension(x509.SubjectAlternativeName([uri, x509.DNSName(host)]), critical=False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(public), critical=False)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(public), critical=False)
        .sign(key, hashes.SHA256())
    )
