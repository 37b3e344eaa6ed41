"""The shift plan's page: proposing and agreeing it, its shifts, and the deviations from it."""

from bisect import bisect_left
from datetime import date
from typing import Any
from uuid import UUID

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from acceptance import vocabulary
from acceptance.access import visit_test
from acceptance.actors import Right
from acceptance.audit import snapshot
from acceptance.errors import DomainError
from acceptance.forms.base import posted, posted_version, submit
from acceptance.forms.pieces import digest
from acceptance.models import AcceptanceTest
from acceptance.models.tests import NEGOTIABLE
from incidents.forecast import Forecast, forecast_from, forecast_of
from incidents.forms.shift_plans import PlanForm
from incidents.models import Deviation, ShiftPlan
from incidents.models.proposals import UPHELD
from incidents.pattern import Shift
from incidents.plan_weeks import lines_of, monday_of, weeks_of
from incidents.services import shift_plans
from incidents.timetable import Timetable, agreed_plans
from incidents.views.proposals import described


@require_safe
def shift_plan(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Show the proposal that waits, the agreed plans, one week's shifts and all deviations."""
    visit = visit_test(request, test_id)
    test, plans = visit.test, agreed_plans(visit.test)
    waiting = shift_plans.waiting_plan(test)
    return visit.render(
        "incidents/shift_plan/page.html",
        is_negotiable=test.state in NEGOTIABLE,
        proposed=waiting and _proposal(test, waiting),
        agreed=[_sheet(plan) for plan in reversed(plans)],
        **(_course(request, test) if plans and test.terms else {}),
    )


def propose_shift_plan(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Type a plan. One that changes the past is sent only after its effect has been shown."""
    visit = visit_test(request, test_id, Right.SIGN)
    form, warning = PlanForm(visit.test, posted(request)), {}

    def propose(data: dict[str, Any]) -> None:
        plan = shift_plans.unsaved_plan(visit.test, data["draft"])
        warning.update(_warning(request, visit.test, plan))
        if warning:
            raise DomainError(_("Nothing is proposed yet. Read what the plan does to the past."))
        shift_plans.propose_plan(visit.actor, visit.test, data["draft"], data["version"])

    if submit(form, propose):
        return visit.redirect("shift_plan")
    has_plan = bool(agreed_plans(visit.test))
    return visit.render("incidents/shift_plan/form.html", form=form, has_plan=has_plan, **warning)


@require_POST
def answer_shift_plan(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Agree to a proposed plan, refuse it, or take it back."""
    visit = visit_test(request, test_id, Right.SIGN)
    answer = visit.actor, visit.test, posted_version(request)
    if "agree" in request.POST:
        terms_seen = posted_version(request, "terms")
        visit.attempt(lambda: shift_plans.agree_plan(*answer, terms_seen), _("Shift plan agreed"))
    else:
        done = _("Proposed shift plan refused or taken back")
        visit.attempt(lambda: shift_plans.drop_proposed_plan(*answer), done)
    return visit.redirect("shift_plan")


def _warning(request: HttpRequest, test: AcceptanceTest, plan: ShiftPlan) -> dict[str, Any]:
    """The effect on the past, unless the person has just been shown it for this very plan."""
    shown = digest(snapshot(plan, shift_plans.PLAN_FIELDS))
    if request.POST.get("shown") == shown:
        return {}
    effect = shift_plans.effect_on_the_past(test, plan)
    return {"effect": effect, "shown": shown} if effect else {}


def _sheet(plan: ShiftPlan) -> dict[str, Any]:
    return {
        "plan": plan,
        "shifts": [Shift.from_json(one) for one in plan.shifts],
        "days_off": [date.fromisoformat(day) for day in plan.days_off],
    }


def _proposal(test: AcceptanceTest, plan: ShiftPlan) -> dict[str, Any]:
    """A proposal, with what it changes in the plan or the other side's proposal before it."""
    earlier = shift_plans.answered_by(plan)
    is_counter = earlier is not None and earlier.status == ShiftPlan.Status.REPLACED
    compared = shift_plans.PLAN_FIELDS if is_counter else ("shifts", "days_off")
    before, after = (one and snapshot(one, compared) for one in (earlier, plan))
    return {
        **_sheet(plan),
        "changes": vocabulary.differences("shiftplan", before, after) if earlier else [],
        "effect": shift_plans.effect_on_the_past(test, plan),
        "forecast": _forecast_with(test, plan) if plan.shifts else None,
    }


def _forecast_with(test: AcceptanceTest, plan: ShiftPlan) -> Forecast | None:
    if test.terms:
        return forecast_from(Timetable.of(test).with_plan(plan), test.terms)
    if terms := test.proposed_terms:
        period, plans = (terms.starts_at, terms.ends_at), [*agreed_plans(test), plan]
        return forecast_from(Timetable(period, timezone.now(), plans), terms)
    return None


def _course(request: HttpRequest, test: AcceptanceTest) -> dict[str, Any]:
    """The week that `?page=` asks for, or else the present one, with all deviations."""
    timetable = Timetable.of(test)
    weeks = weeks_of(timetable)
    present = bisect_left(list(weeks), monday_of(timetable.now)) + 1
    page = Paginator(list(weeks), 1).get_page(request.GET.get("page", present))
    deviations = Deviation.objects.filter(test=test).select_related("machine")
    asked = test.proposals.filter(UPHELD, model_name=Deviation.model_name())
    return {
        "forecast": forecast_of(test),
        "page": page,
        "lines": [line for monday in page for line in lines_of(timetable, weeks[monday])],
        "deviations": deviations.order_by("start", "logged_at"),
        "asked": described(test, asked.order_by("proposed_at")),
    }
