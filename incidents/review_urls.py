"""Addresses of the joint review, below a test's own."""

from django.urls import path

from incidents.views import (
    bulk,
    consequences,
    discussion,
    incident,
    proposals,
    review,
    stop_doubts,
    trail,
    unknown_codes,
)

urlpatterns = [
    path("review/", review.review, name="review"),
    path("review/standing/", review.review_standing, name="review_standing"),
    path("review/agree/", bulk.agree_many, name="agree_many"),
    path("review/attribute/", bulk.attribute_many, name="attribute_many"),
    path("review/withdraw/", bulk.withdraw_many, name="withdraw_many"),
    path("review/consequences/", bulk.declare_consequences, name="declare_consequences"),
    path(
        "review/withdrawals/<uuid:withdrawal_id>/undo/",
        bulk.undo_withdrawal,
        name="undo_withdrawal",
    ),
    path("review/codes/", unknown_codes.unknown_codes, name="unknown_codes"),
    path("review/codes/effect/", unknown_codes.catalogue_effect, name="catalogue_effect"),
    path("review/changes/", review.changes, name="review_changes"),
    path("review/changes/seen/", review.mark_seen, name="mark_seen"),
    path("review/files/<uuid:attachment_id>/", discussion.attachment, name="attachment"),
    path(
        "review/files/<uuid:attachment_id>/withdraw/",
        discussion.withdraw_attachment,
        name="withdraw_attachment",
    ),
    path("incidents/<int:number>/", incident.by_number, name="incident_number"),
    path("incidents/<uuid:entry_id>/", incident.incident, name="incident"),
    path("incidents/<uuid:entry_id>/agree/", incident.agree, name="agree"),
    path("incidents/<uuid:entry_id>/preview/", incident.preview, name="preview_position"),
    path("incidents/<uuid:entry_id>/comment/", discussion.comment, name="comment"),
    path("incidents/<uuid:entry_id>/time/", stop_doubts.take_time, name="take_time"),
    path("incidents/<uuid:entry_id>/regroup/", stop_doubts.regroup, name="regroup"),
    path("incidents/<uuid:entry_id>/detach/", consequences.detach, name="detach"),
    path("incidents/<uuid:first>/and/<uuid:second>/", stop_doubts.decide_pair, name="decide_pair"),
    path("incidents/<uuid:entry_id>/history/", trail.incident_history, name="incident_history"),
    path("incidents/<uuid:entry_id>/changed/", trail.incident_changed, name="incident_changed"),
    path("proposals/", proposals.proposals, name="proposals"),
    path("proposals/accept/", proposals.accept_proposals, name="accept_proposals"),
    path("proposals/permission/", proposals.standing_permission, name="standing_permission"),
    path("proposals/<uuid:proposal_id>/refuse/", proposals.refuse_proposal, name="refuse_proposal"),
    path(
        "proposals/<uuid:proposal_id>/retract/", proposals.retract_proposal, name="retract_proposal"
    ),
]
