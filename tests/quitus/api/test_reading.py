from operator import itemgetter

import pytest

from acceptance.models import Machine
from rams.evaluation import evaluate
from rams.history import first_break
from rams.reading import parse_record
from reports.services import freezing
from tests.plants import small_plant
from tests.reports.scenes import settle


@pytest.fixture
def week(cast, django_capture_on_commit_callbacks):
    test = cast.close(cast.annex_a1())
    settle(cast, test)
    with django_capture_on_commit_callbacks(execute=True):
        freezing.freeze(cast.user, test)
    return test


def test_a_reader_gets_from_the_list_of_tests_to_the_figures_and_the_pdf(cast, week, api_of):
    api = api_of(cast.supplier, "observer")
    (test,) = api.get("/api/v1/tests?state=frozen").json()["items"]
    url = f"/api/v1/tests/{test['id']}"
    result = api.get(f"{url}/evaluation").json()["result"]
    assert result["verdict"] == "accepted_by_throughput"
    assert result["machines"][0]["worst"]["supplier_availability"] == pytest.approx(0.9565, 1e-4)
    record = api.get(f"{url}/record").json()
    assert evaluate(parse_record(record)).verdict == result["verdict"]
    assert len(record["history"]) == test["revision"]
    assert first_break(test["id"], record["history"]) is None
    (report,) = api.get(f"{url}/reports").json()["items"]
    pdf = api.get(f"{url}/reports/{report['id']}/pdf")
    assert pdf.content == bytes(freezing.current_report(week).pdf)


def test_incidents_come_a_page_at_a_time(cast, running, api_of, django_assert_num_queries):
    for hour in range(10, 15):
        cast.log_incident(running, f"{hour}:00 - - {hour}:05")
    api = api_of(cast.user)
    with django_assert_num_queries(4):
        page = api.get(f"/api/v1/tests/{running.pk}/incidents?limit=3&offset=1").json()
    assert (page["count"], [item["number"] for item in page["items"]]) == (5, [2, 3, 4])


def test_a_plant_is_told_with_its_elements_and_its_weighted_figures(cast, api_of):
    plant = small_plant(cast)
    test, api = plant.with_stops(), api_of(cast.supplier, "observer")
    Machine.objects.filter(number="LIFT").update(weight="")
    machines = {one["number"]: one for one in api.get("/api/v1/installation").json()["machines"]}
    keys = itemgetter("area", "element", "weight", "buffer_s")
    assert keys(machines["LIFT"]) == ("Goods out", True, None, 300)
    assert keys(machines["SRM-1"]) == ("Aisles", False, "1/2", 0)

    result = api.get(f"/api/v1/tests/{test.pk}/evaluation").json()["result"]
    worst = result["installation"]["worst"]
    assert (worst["weighted_downtime_supplier_s"], worst["weighted_downtime_user_s"]) == (1050, 150)
    assert {one["id"]: one["weight"] for one in result["machines"]}["LIFT"] == 1
    assert result["penalty"]["worst"]["amount"] == 34_000
