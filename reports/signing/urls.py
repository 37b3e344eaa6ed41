"""URLs of signing and verification. Printed QR codes point to `r/`, so it must never change."""

from django.urls import include, path

from reports.signing import public, views

_report = [
    path("sign/", views.sign, name="sign_report"),
    path("sign/passkey/", views.sign_with_passkey, name="sign_with_passkey"),
    path("sign/own-certificate/", views.sign_with_own_certificate, name="sign_own_certificate"),
    path("sign/own-certificate/sealed/", views.sealed_pdf, name="sealed_pdf"),
    path("sign/paper/", views.sign_on_paper, name="sign_on_paper"),
    path("scans/<int:scan_id>/", views.scan, name="report_scan"),
]

urlpatterns = [
    path("r/<uuid:report_id>/", public.report_status, name="report_status"),
    path("verify/", public.verify, name="verify"),
    path("issuer.pem", public.issuer_certificates, name="issuer_certificates"),
    path("tests/<uuid:test_id>/receipt/", views.receipt, name="receipt"),
    path("tests/<uuid:test_id>/report/<int:number>/", include(_report)),
]
