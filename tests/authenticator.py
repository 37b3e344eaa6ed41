"""A passkey in software, with the browser's part. It shares no code with the library under test."""

import hashlib
import json
import secrets
from base64 import urlsafe_b64encode
from urllib.parse import urlsplit

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec

from acceptance.models import Passkey
from acceptance.services import passkeys, second_factor
from tests.cast import PASSWORD

ORIGIN = "http://localhost"
PRESENT, VERIFIED, HAS_KEY = 1, 4, 64


def text(data):
    return urlsafe_b64encode(data).decode().rstrip("=")


class Authenticator:
    def __init__(self):
        self.id = secrets.token_bytes(16)
        self.secret = secrets.randbits(250) + 1  # a number, since a key cannot be copied

    @property
    def key(self):
        return ec.derive_private_key(self.secret, ec.SECP256R1())

    def create(self, options, origin=ORIGIN, flags=PRESENT | VERIFIED):
        point = self.key.public_key().public_numbers()
        cose = bytes.fromhex(f"a5010203262001215820{point.x:064x}225820{point.y:064x}")
        data = _head(origin, flags | HAS_KEY) + bytes(17) + b"\x10" + self.id + cose
        cbor = b"\xa3\x63fmt\x64none\x67attStmt\xa0\x68authData\x58" + bytes([len(data)]) + data
        return self._answer(_client_data("create", options, origin), attestationObject=cbor)

    def get(self, options, origin=ORIGIN, flags=PRESENT | VERIFIED):
        client, data = _client_data("get", options, origin), _head(origin, flags)
        signature = self.key.sign(data + hashlib.sha256(client).digest(), ec.ECDSA(hashes.SHA256()))
        return self._answer(client, authenticatorData=data, signature=signature)

    def identify(self, actor):
        return self.get(passkeys.identity_options(actor.membership.account))

    def enrol(self, actor, name="Phone", code=""):
        account = actor.membership.account
        answer = self.create(passkeys.enrolment_options(account))
        self.codes = second_factor.enrol_passkey(account, name, answer, ORIGIN, PASSWORD, code)
        return self.row

    @property
    def row(self):
        return Passkey.objects.get(credential_id=text(self.id))

    def _answer(self, client_data, **parts):
        response = {name: text(data) for name, data in parts.items()}
        response["clientDataJSON"] = text(client_data)
        return json.dumps({"rawId": text(self.id), "response": response})


def enrolled(actor, **options):
    device = Authenticator()
    device.enrol(actor, **options)
    return device


def _head(origin, flags):
    return hashlib.sha256(urlsplit(origin).hostname.encode()).digest() + bytes([flags, 0, 0, 0, 0])


def _client_data(kind, options, origin):
    challenge = json.loads(options)["challenge"]
    sent = {"type": f"webauthn.{kind}", "challenge": challenge, "origin": origin}
    return json.dumps(sent).encode()
