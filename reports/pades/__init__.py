"""Digital signatures in a PDF (PAdES): certificates, signature fields and signing. No Django."""

import warnings

# pyHanko imports cryptography's deprecated DSA classes. Quitus makes no DSA key, so the warning
# is nothing that a host could act on. Only this one warning, from that library, is dropped.
warnings.filterwarnings("ignore", message="DSA is deprecated", module="pyhanko")


def field_name(party: str) -> str:
    """The name of a party's signature field in the file."""
    return f"signature-{party}"
