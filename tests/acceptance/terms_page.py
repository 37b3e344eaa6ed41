"""The terms form as a browser holds it."""

from django.urls import reverse

from acceptance.conditions import CONDITIONS
from tests.pages import OpenForm


class TermsPage(OpenForm):
    """The terms form, with the buttons that htmx answers."""

    def __init__(self, client, test, query=""):
        self.test = test
        super().__init__(client, reverse("propose_terms", args=[test.pk]) + query)

    def propose(self, **typed):
        """Return the proposed terms, or the errors."""
        self.response = self.send(conditions=list(CONDITIONS), **typed)
        self.test.refresh_from_db()
        if self.response.status_code == 200:
            return self.response.context["form"].errors
        return self.test.proposed_terms

    def press(self, action, **typed):
        """Replace the inputs of the units' section by those of the answer."""
        url = reverse("edit_structure", args=[self.test.pk])
        self.response = self.client.post(url, self.values | typed | {"edit": action})
        self.swap("structure", self.response, typed)
        return self.response.context["form"]

    def autosave(self, **typed):
        """Type, and save as the page's script does."""
        self.values |= typed
        url = reverse("save_terms_draft", args=[self.test.pk])
        return self.client.post(url, self.values | {"autosave": "1", "submission": ""})

    def click(self, name):
        """Send the form by a button that has an address of its own."""
        return self.client.post(reverse(name, args=[self.test.pk]), self.values)
