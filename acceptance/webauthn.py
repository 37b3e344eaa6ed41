"""WebAuthn, the protocol of passkeys. Only this module knows the library, and it needs no Django.

Options and answers are the JSON that `static/passkeys.js` exchanges with the browser. Bytes are
written as base64url. The person must always be verified, by a PIN, a fingerprint or the like.
"""

import ipaddress
import json
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol
from urllib.parse import urlsplit

if TYPE_CHECKING:
    from fido2.server import Fido2Server

ALGORITHMS = (-7, -8, -257)  # ES256, EdDSA and RS256, by their numbers in COSE
LONGEST_ANSWER = 16_000
LONGEST_ID = 1364  # the standard's 1023 bytes


class AnswerError(Exception):
    """An answer is unreadable, or does not prove what it should."""


class Key(Protocol):
    """The public part of a passkey."""

    @property
    def site(self) -> str:
        """The name of the server at which it works."""

    @property
    def credential_id(self) -> str:
        """How the browser finds it."""

    @property
    def public_key(self) -> str:
        """The key in COSE's format."""


@dataclass(frozen=True)
class Claim:
    """What an answer says before it is checked: which key gave it, and to which challenge."""

    credential_id: str
    challenge: bytes


def site_of(origin: str) -> str | None:
    """Return the name to which browsers tie a passkey at this address, if they allow one there."""
    parts = urlsplit(origin)
    name = parts.hostname or ""
    try:
        ipaddress.ip_address(name)
    except ValueError:
        is_local = name.rpartition(".")[2] == "localhost"
        return name if name and (parts.scheme == "https" or is_local) else None
    return None


def creation_options(
    challenge: bytes, handle: bytes, email: str, name: str, known: Iterable[Key]
) -> str:
    """Ask for a new key, on a device that has none of the `known` ones."""
    options = {
        "challenge": _text(challenge),
        "rp": {"name": "Quitus"},
        "user": {"id": _text(handle), "name": email, "displayName": name},
        "pubKeyCredParams": [{"type": "public-key", "alg": number} for number in ALGORITHMS],
        "excludeCredentials": _listed(known),
        "authenticatorSelection": {"residentKey": "preferred", "userVerification": "required"},
    }
    return json.dumps(options)


def request_options(challenge: bytes, allowed: Iterable[Key] = ()) -> str:
    """Ask one of the `allowed` keys to sign a challenge. With none, the person picks any."""
    options = {"challenge": _text(challenge), "allowCredentials": _listed(allowed)}
    return json.dumps(options | {"userVerification": "required"})


def claim_of(answer: str) -> Claim:
    """Read an answer without checking it."""
    with _refusing():
        sent = _parsed(answer)
        client_data = json.loads(_bytes(sent["response"]["clientDataJSON"]))
        return Claim(_text(_bytes(sent["rawId"])), _bytes(client_data["challenge"]))


def new_key(answer: str, site: str, challenge: bytes) -> tuple[str, str]:
    """Check the answer to `creation_options`, and return the credential's id and public key."""
    from fido2 import cbor

    with _refusing():
        made = _server(site).register_complete(_state(challenge), _parsed(answer)).credential_data
        if made is None or len(credential_id := _text(made.credential_id)) > LONGEST_ID:
            raise ValueError("no usable credential")
        return credential_id, _text(cbor.encode(made.public_key))


def check_assertion(answer: str, key: Key, challenge: bytes) -> str:
    """Check the answer to `request_options`, and return it with only the parts that prove it."""
    from fido2 import cbor
    from fido2.cose import CoseKey
    from fido2.webauthn import Aaguid, AttestedCredentialData

    with _refusing():
        sent = _parsed(answer)
        parts = ("clientDataJSON", "authenticatorData", "signature")
        proof = {
            "rawId": key.credential_id,
            "response": {part: _text(_bytes(sent["response"][part])) for part in parts},
        }
        cose: Any = cbor.decode(_bytes(key.public_key))
        credential = AttestedCredentialData.create(
            Aaguid.NONE, _bytes(key.credential_id), CoseKey.parse(cose)
        )
        _server(key.site).authenticate_complete(_state(challenge), [credential], proof)
        return json.dumps(proof, separators=(",", ":"))


def _server(site: str) -> "Fido2Server":
    from fido2.server import Fido2Server, reject_cross_origin
    from fido2.webauthn import PublicKeyCredentialRpEntity

    return Fido2Server(
        PublicKeyCredentialRpEntity(name="Quitus", id=site),
        verify_origin=lambda origin: site_of(origin) == site,
        verify_top_origin=reject_cross_origin,
        allowed_algorithms=ALGORITHMS,
    )


def _state(challenge: bytes) -> dict[str, str]:
    return {"challenge": _text(challenge), "user_verification": "required"}


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # a stranger's bytes can trip the parsers in any way
        raise AnswerError(str(error)) from error


def _parsed(answer: str) -> Any:
    if len(answer) > LONGEST_ANSWER:
        raise ValueError("too long")
    return json.loads(answer)


def _listed(keys: Iterable[Key]) -> list[dict[str, str]]:
    return [{"type": "public-key", "id": key.credential_id} for key in keys]


def _text(data: bytes) -> str:
    return urlsafe_b64encode(data).decode().rstrip("=")


def _bytes(text: str) -> bytes:
    return urlsafe_b64decode(text + "==")
