"""Addresses of the protocol and its review."""

from django.urls import include, path

from incidents.views import entries, live, protocol, shift_plan

protocol_patterns = [
    path("", protocol.protocol, name="protocol"),
    path("shifts/", protocol.periods, name="periods"),
    path("cycles/", protocol.cycles, name="cycles"),
    path("cycle-times/", protocol.cycle_times, name="cycle_times"),
    path("notes/", protocol.notes, name="notes"),
    path("now/stop/<int:machine_id>/", live.stop, name="live_stop"),
    path("now/stamp/<uuid:entry_id>/", live.stamp, name="live_stamp"),
    path("now/begin/", live.begin, name="live_begin"),
    path("now/end/<uuid:entry_id>/", live.end, name="live_end"),
    path("<slug:kind>/new/", entries.new_entry, name="new_entry"),
    path("<slug:kind>/<uuid:entry_id>/", entries.change_entry, name="change_entry"),
    path("<slug:kind>/<uuid:entry_id>/withdraw/", entries.withdraw_entry, name="withdraw_entry"),
]

plan_patterns = [
    path("", shift_plan.shift_plan, name="shift_plan"),
    path("propose/", shift_plan.propose_shift_plan, name="propose_shift_plan"),
    path("answer/", shift_plan.answer_shift_plan, name="answer_shift_plan"),
]

urlpatterns = [
    path("tests/<uuid:test_id>/terms/shift-plan/", include(plan_patterns)),
    path("tests/<uuid:test_id>/protocol/", include(protocol_patterns)),
    path("tests/<uuid:test_id>/", include("incidents.review_urls")),
]
