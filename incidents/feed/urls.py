"""Addresses of the pages of tokens and collectors."""

from django.urls import path

from incidents.feed import collector_views, views

_tokens = "installations/<uuid:installation_id>/tokens/"
_collectors = "tests/<uuid:test_id>/collectors/"
_source = f"{_collectors}sources/<int:source_id>/"
urlpatterns = [
    path(_tokens, views.tokens, name="tokens"),
    path(f"{_tokens}<int:token_id>/revoke/", views.revoke, name="revoke_token"),
    path(
        "installations/<uuid:installation_id>/collector-<slug:kind>.toml",
        collector_views.starting_file,
        name="collector_file",
    ),
    path(_collectors, collector_views.collectors, name="collectors"),
    path(f"{_source}retire/", collector_views.retire, name="retire_source"),
    path(f"{_source}reinstate/", collector_views.reinstate, name="reinstate_source"),
    path(f"{_source}late/", collector_views.take_late_news, name="take_late_news"),
]
