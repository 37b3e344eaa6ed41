"""A signed and encrypted connection to the one server whose certificate is pinned."""

import hashlib
import re
from dataclasses import dataclass, field
from pathlib import Path

from asyncua import Client, ua
from asyncua.crypto import security_policies, uacrypto

from collector.errors import CollectorError
from collector.opcua import certificates
from collector.table import Table
from rams.messages import gettext_noop

# The best comes first. Those that rest on SHA-1 are left out.
POLICIES = (
    security_policies.SecurityPolicyAes256Sha256RsaPss,
    security_policies.SecurityPolicyAes128Sha256RsaOaep,
    security_policies.SecurityPolicyBasic256Sha256,
)


@dataclass(frozen=True)
class Security:
    """Whom the collector trusts, and who it says it is."""

    fingerprint: str
    certificate: Path
    private_key: Path
    username: str
    password: str = field(repr=False)

    async def apply(self, client: Client) -> None:
        """Prepare a client. The password is not sent before the server has proved its key."""
        own = certificates.load_or_make(self.certificate, self.private_key)
        policy, server = self._choose(await client.connect_and_get_server_endpoints())
        client.application_uri = own.uri
        await client.set_security(policy, own.certificate, own.key, server_certificate=server)
        if self.username:
            client.set_user(self.username)
            client.set_password(self.password)

    def _choose(
        self, endpoints: list[ua.EndpointDescription]
    ) -> tuple[type[security_policies.SecurityPolicy], bytes]:
        offers = [
            (policy, _first_of_chain(endpoint.ServerCertificate))
            for policy in POLICIES
            for endpoint in endpoints
            if endpoint.SecurityPolicyUri == policy.URI
            and endpoint.SecurityMode == ua.MessageSecurityMode.SignAndEncrypt
        ]
        if not offers:
            text = gettext_noop("The server does not offer to sign and encrypt with %(policies)s.")
            names = ", ".join(policy.URI.partition("#")[2] for policy in POLICIES)
            raise CollectorError(text, policies=names)
        for policy, certificate in offers:
            if _fingerprint(certificate) == self.fingerprint:
                return policy, certificate
        text = gettext_noop(
            "The server’s certificate is not the pinned one. Its SHA-256 fingerprint is %(found)s."
        )
        raise CollectorError(text, found=_fingerprint(offers[0][1]))


def from_table(table: Table) -> Security | None:
    """Read the keys on security. `None` is a connection that was said to have none."""
    if table.choice("security", ("encrypted", "none"), "encrypted") == "none":
        for key in ("server_certificate", "server_fingerprint", "username"):
            if table.has(key):
                raise table.error(key, gettext_noop('This does not go with security = "none".'))
        return None
    username = table.text("username", "")
    password = table.secret("password", "QUITUS_OPCUA_PASSWORD")
    if username and not password:
        text = gettext_noop("Put the password into QUITUS_OPCUA_PASSWORD, or give password_file.")
        raise table.error("username", text)
    return Security(
        _pin(table),
        table.path("certificate", "opcua-client.der"),
        table.path("private_key", "opcua-client.key"),
        username,
        password,
    )


def _pin(table: Table) -> str:
    if table.has("server_certificate") == table.has("server_fingerprint"):
        text = gettext_noop(
            'Give either server_certificate or server_fingerprint, or say security = "none".'
        )
        raise table.error("security", text)
    if path := table.file("server_certificate"):
        return _fingerprint(uacrypto.der_from_x509(certificates.read(path)))
    digits = re.sub(r"[:\s]", "", table.text("server_fingerprint")).lower()
    if not re.fullmatch(r"[0-9a-f]{64}", digits):
        text = gettext_noop("Give the 64 hexadecimal digits of the SHA-256 fingerprint.")
        raise table.error("server_fingerprint", text)
    return digits


def _first_of_chain(chain: bytes | None) -> bytes:
    try:
        return bytes(uacrypto.der_from_x509(uacrypto.x509_from_der(chain)))
    except ValueError:
        return b""


def _fingerprint(certificate: bytes) -> str:
    return hashlib.sha256(certificate).hexdigest()
