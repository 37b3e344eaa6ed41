"""Reading the review's list, and following its bulk buttons."""

from django.urls import reverse

from incidents.models import Incident


def numbers(page):
    return [row.incident.number for row in page.context["rows"]]


def batch_address(page, route="agree_many", **more):
    """Where "Agree to all", or another bulk button, leads from a list."""
    seen, test = page.context["seen"], page.context["test"]
    query = {**page.wsgi_request.GET.dict(), "box": page.context["box"], "revision": seen.revision}
    query |= {"terms": seen.terms, "last": seen.last_number, "scope": "all", **more}
    return reverse(route, args=[test.pk], query=query)


def agreements():
    return list(Incident.objects.order_by("number").values_list("agreement", flat=True))
