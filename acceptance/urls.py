"""Addresses of accounts, installations, terms and history."""

from django.urls import include, path

from acceptance.views import (
    accounts,
    catalogue,
    elements,
    history,
    installations,
    lifecycle,
    passkeys,
    people,
    second_factor,
    succession,
    terms,
    terms_form,
)

installation_patterns = [
    path("", installations.installation, name="installation"),
    path("change/", installations.change_installation, name="change_installation"),
    path("requests/<int:request_id>/", installations.answer_change, name="answer_change"),
    path("machines/new/", installations.add_machines, name="add_machines"),
    path("machines/<int:machine_id>/", installations.change_machine, name="change_machine"),
    path("elements/", elements.change_elements, name="change_elements"),
    path("elements/import/", elements.import_elements, name="import_elements"),
    path("elements/remove/", elements.remove_elements, name="remove_elements"),
    path("elements.<slug:kind>", elements.export_elements, name="export_elements"),
    path("people/", people.people, name="people"),
    path("people/second-factor/", second_factor.demand_second_factor, name="demand_second_factor"),
    path("people/invite/", people.invite, name="invite"),
    path("people/take-over/", succession.take_over, name="take_over"),
    path("people/take-over/<int:claim_id>/", succession.answer_claim, name="answer_claim"),
    path("people/<int:member_id>/wrong/", succession.wrong_person, name="wrong_person"),
    path("people/<int:member_id>/", people.member, name="member"),
    path("people/<int:member_id>/remove/", people.remove_member, name="remove_member"),
    path("people/<int:member_id>/reset/", people.reset_member, name="reset_member"),
    path("invitations/<int:link_id>/revoke/", people.revoke_invitation, name="revoke_invitation"),
    path("history/", history.installation_history, name="installation_history"),
    path("history/<uuid:draft_id>/", history.deleted_history, name="deleted_history"),
    path("tests/new/", lifecycle.new_test, name="new_test"),
]

test_patterns = [
    path("terms/", terms.terms, name="terms"),
    path("terms/propose/", terms_form.propose_terms, name="propose_terms"),
    path("terms/structure/", terms_form.edit_structure, name="edit_structure"),
    path("terms/draft/", terms_form.save_terms_draft, name="save_terms_draft"),
    path("terms/draft/discard/", terms_form.discard_terms_draft, name="discard_terms_draft"),
    path("terms/catalogue/", catalogue.catalogue, name="catalogue"),
    path("terms/catalogue/edit/", catalogue.edit_catalogue, name="edit_catalogue"),
    path("terms/catalogue.<slug:kind>", catalogue.export_catalogue, name="export_catalogue"),
    path("terms/drop/", terms.drop_terms, name="drop_terms"),
    path("rename/", lifecycle.rename_test, name="rename_test"),
    path("delete/", lifecycle.delete_test, name="delete_test"),
    path("close/", lifecycle.close_test, name="close_test"),
    path("void/", lifecycle.void_test, name="void_test"),
    path("requests/<int:motion_id>/", lifecycle.answer_motion, name="answer_motion"),
    path("history/", history.history, name="history"),
]

urlpatterns = [
    path("sign-in/", accounts.sign_in, name="sign_in"),
    path("sign-out/", accounts.sign_out, name="sign_out"),
    path("language/", accounts.set_language, name="set_language"),
    path("welcome/<slug:secret>/", accounts.first_account, name="first_account"),
    path("join/<slug:secret>/", accounts.join, name="join"),
    path("password/", accounts.forgot_password, name="forgot_password"),
    path("password/<slug:secret>/", accounts.reset_password, name="reset_password"),
    path("account/", accounts.profile, name="profile"),
    path("account/password/", accounts.change_password, name="change_password"),
    path("account/second-factor/", second_factor.second_factor, name="second_factor"),
    path("account/passkeys/", passkeys.passkeys, name="passkeys"),
    path("account/passkeys/<int:passkey_id>/", passkeys.remove_passkey, name="remove_passkey"),
    path("installations/new/", installations.new_installation, name="new_installation"),
    path("installations/<uuid:installation_id>/", include(installation_patterns)),
    path("tests/<uuid:test_id>/", include(test_patterns)),
]
