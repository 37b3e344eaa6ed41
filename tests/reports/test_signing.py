from io import BytesIO

import pytest
from asn1crypto import x509
from cryptography.hazmat.primitives.serialization import load_der_private_key
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

from reports.pades import certificates
from tests.reports.annex_files import ISSUER, annex_file
from tests.reports.records import pages_of, run_on


@pytest.mark.parametrize("order", [("user", "supplier"), ("supplier", "user")])
def test_both_signatures_are_valid_in_either_order(order, tmp_path):
    unsigned, once, twice = annex_file(), annex_file(order[0]), annex_file(*order)
    assert once.startswith(unsigned)
    assert twice.startswith(once)
    found = run_on(twice, tmp_path, "pdfsig", "FILE")
    assert found.count("Signature is Valid") == found.count("ETSI.CAdES.detached") == 2
    assert "No syntax or stream encoding errors" in run_on(
        twice, tmp_path, "qpdf", "--check", "FILE"
    )
    trust = ValidationContext(trust_roots=[x509.Certificate.load(ISSUER.certificate_der)])
    embedded = PdfFileReader(BytesIO(twice)).embedded_signatures
    assert [validate_pdf_signature(one, trust).bottom_line for one in embedded] == [True, True]


def test_the_box_shows_the_name_in_an_embedded_font(tmp_path):
    unsigned, pdf = annex_file(), annex_file("user")
    before, after = pages_of(unsigned, tmp_path)[-1], pages_of(pdf, tmp_path)[-1]
    assert after.count("Oldřich Vaněk") == before.count("Oldřich Vaněk") + 1
    assert "Signed electronically on" in after
    fonts = run_on(pdf, tmp_path, "pdffonts", "FILE").splitlines()[2:]
    assert {font.split()[-5] for font in fonts} == {"yes"}


def test_a_stored_key_opens_only_with_its_secret():
    sealed = certificates.seal_key(ISSUER, "secret")
    with pytest.raises(TypeError, match="encrypted"):
        load_der_private_key(sealed, None)
    with pytest.raises(certificates.WrongSecretError):
        certificates.unseal(ISSUER.certificate_der, sealed, "another")
    opened = certificates.unseal(ISSUER.certificate_der, sealed, "secret")
    assert opened.key.private_numbers() == ISSUER.key.private_numbers()


def test_a_name_too_long_for_a_certificate_is_cut_between_letters():
    identity = certificates.issue_signer(ISSUER, "a" + "ř" * 100, "Firm")
    assert identity.certificate.subject.rfc4514_string() == f"CN=a{'ř' * 31},O=Firm"
