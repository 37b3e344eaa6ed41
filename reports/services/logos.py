"""Each party's logo on the installation's reports. A side sets only its own."""

import hashlib
from collections.abc import Mapping
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from acceptance.actors import Actor
from acceptance.editing import editing_installation
from acceptance.uploads import MEGABYTE, clean_image
from reports import actions
from reports.models import Logo, Printout

MAX_BYTES = 5 * MEGABYTE
LONGEST_SIDE = 800  # pixels: 400 dpi at the 50 mm that a logo may take


def current_logos(installation_id: UUID) -> QuerySet[Logo]:
    """The logos that a report made now would show."""
    return Logo.objects.filter(installation=installation_id, withdrawn_at=None).defer("image")


def logo_hashes(installation_id: UUID) -> dict[str, str]:
    """The SHA-256 of each party's current logo, by which the record refers to it."""
    return dict(current_logos(installation_id).values_list("party", "sha256"))


def logo_images(installation_id: UUID, hashes: Mapping[str, str]) -> dict[str, bytes]:
    """The images with these hashes, by party."""
    logos = Logo.objects.filter(installation=installation_id, sha256__in=hashes.values())
    images = {logo.sha256: bytes(logo.image) for logo in logos}
    return {party: images[sha256] for party, sha256 in hashes.items()}


def set_logo(actor: Actor, data: bytes | None) -> None:
    """Replace the actor's side's logo, or with None take it off future reports."""
    image = None if data is None else clean_image(data, LONGEST_SIDE)
    with editing_installation(actor) as journal:
        earlier = current_logos(actor.installation_id).filter(party=actor.side).first()
        before = {"sha256": earlier.sha256} if earlier else None
        if earlier:
            earlier.withdrawn_at = timezone.now()
            earlier.save(update_fields=["withdrawn_at"])
        if image:
            logo = Logo.objects.create(
                installation_id=actor.installation_id,
                party=actor.side.value,
                image=image.data,
                content_type=image.content_type,
                sha256=hashlib.sha256(image.data).hexdigest(),
            )
            journal.log(actions.LOGO_SET, logo, before, {"sha256": logo.sha256})
        elif earlier:
            journal.log(actions.LOGO_REMOVED, earlier, before)
        Printout.objects.filter(test__installation=actor.installation_id).update(revision=0)
