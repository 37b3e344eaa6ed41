"""A tap that arrives after the freeze is shown to whoever reads or signs the report."""

from tests.incidents.tablet.devices import Device
from tests.reports.scenes import url

NOTICE = "1 tablet entry was received late."


def test_the_report_and_every_way_of_signing_show_it(cast, closed, report, client_of):
    client = client_of(cast.user)
    numbered = ("sign_report", "sign_own_certificate", "sign_on_paper", "reopen")
    pages = [url("report", closed), url("statement", closed)]
    pages += [url(name, closed, report.number) for name in numbered]
    assert NOTICE not in client.get(pages[0]).text

    Device(cast.user, closed).log("stopped", "11:00")
    assert [page for page in pages if NOTICE not in client.get(page).text] == []
    assert NOTICE in client_of(cast.observer).get(pages[0]).text
