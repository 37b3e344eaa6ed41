"""The host's seal on a report that nobody has signed yet.

Acrobat saves a file anew for its first signature, and appends to one that already has a signature.
The seal is there to be that first one. It is an invisible time stamp on the whole file, which
stands for no party and cannot forbid anything.
"""

from datetime import UTC, datetime
from io import BytesIO
from uuid import uuid4

from asn1crypto import cms, core, tsp
from pyhanko.sign import signers, timestamps

from reports.pades.certificates import Identity, issue_seal
from reports.pades.signing import appending_to, signer_for

FIELD = "seal-of-the-host"
# A time stamp must name a policy. This one, made from a UUID, means "by the host's own clock".
POLICY = "2.25.236055370637423914233284341374194371300"


class _OwnClock(timestamps.TimeStamper):
    """Makes RFC 3161 tokens without asking any authority."""

    def __init__(self, identity: Identity) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._signer = signer_for(identity)

    async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> cms.ContentInfo:
        imprint = {"hash_algorithm": {"algorithm": md_algorithm}, "hashed_message": message_digest}
        statement = tsp.TSTInfo(
            {
                "version": "v1",
                "policy": POLICY,
                "message_imprint": imprint,
                "serial_number": uuid4().int,
                "gen_time": datetime.now(UTC).replace(microsecond=0),
            }
        )
        content = cms.EncapsulatedContentInfo(
            {"content_type": "tst_info", "content": core.ParsableOctetString(statement.dump())}
        )
        return await self._signer.async_sign_general_data(
            content, md_algorithm, detached=False, use_cades=True
        )


def add_seal(pdf: bytes, authority: Identity) -> bytes:
    """Append the seal, under a certificate that `authority` issues for it."""
    stamper = signers.PdfTimeStamper(_OwnClock(issue_seal(authority)), field_name=FIELD)
    output = BytesIO()
    stamper.timestamp_pdf(appending_to(pdf), "sha256", output=output)
    return output.getvalue()
