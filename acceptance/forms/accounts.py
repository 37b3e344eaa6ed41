"""Forms for signing in, signing up and passwords."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import password_validation
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from acceptance.errors import DomainError
from acceptance.forms.base import Form, MergingForm
from acceptance.services import second_factor


def _new_password(label: Any, help_text: Any = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"}, render_value=True)
    return forms.CharField(label=label, help_text=help_text, strip=False, widget=widget)


def _code(**options: Any) -> forms.CharField:
    attributes = {"autocomplete": "one-time-code", "autocapitalize": "off"}
    widget = forms.TextInput(attributes)
    return forms.CharField(label=_("Code from the app"), max_length=40, widget=widget, **options)


class SignInForm(AuthenticationForm):
    """Address and password, and then a code if the account has a second factor."""

    use_required_attribute = False
    used_recovery_code = False
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": _("This address and this password do not match."),
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # The demo's roles stand above the form, and focus would scroll past them.
        self.fields["username"].widget.attrs["autofocus"] = not settings.QUITUS_DEMO

    def confirm_login_allowed(self, user: Any) -> None:
        """Ask for the code once the password is right, which is then kept in its field."""
        if not second_factor.has_second_factor(user):
            return
        self.fields["code"] = _code(help_text=_("Or one of your recovery codes."))
        self.fields["code"].widget.attrs["autofocus"] = True
        self.fields["username"].widget.attrs["autofocus"] = False
        self.fields["password"].widget.render_value = True
        try:
            self.used_recovery_code = second_factor.check_code(user, self.data.get("code", ""))
        except DomainError as error:
            raise ValidationError({"code": error.message}) from error


class ChangePasswordForm(PasswordChangeForm):
    """The old password cannot be guessed here either, as at a computer left signed in."""

    use_required_attribute = False

    def clean_old_password(self) -> str:
        """Count a wrong one."""
        password: str = self.cleaned_data["old_password"]
        try:
            second_factor.check_password(self.user, password)
        except DomainError as error:
            raise ValidationError(error.message) from error
        return password


class IdentityForm(Form):
    """The password again, and a code."""

    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}, render_value=True),
    )
    code = _code()


class EmailForm(Form):
    """Asks where to send a reset link."""

    email = forms.EmailField(label=_("Email address"), max_length=254)


class NewPasswordForm(Form):
    """A new password, twice."""

    password = _new_password(_("New password"), _("At least 10 characters."))
    password_again = _new_password(_("The same password again"))

    def clean_password(self) -> str:
        """Refuse a weak password."""
        password: str = self.cleaned_data["password"]
        password_validation.validate_password(password)
        return password

    def clean_password_again(self) -> str:
        """Catch a typing error."""
        again: str = self.cleaned_data["password_again"]
        if again != self.cleaned_data.get("password", again):
            raise ValidationError(_("The two passwords differ."))
        return again


class SignUpForm(NewPasswordForm):
    """A new account."""

    field_order = ("name", "email")

    name = forms.CharField(
        label=_("Full name"), max_length=120, help_text=_("As it should appear on reports.")
    )
    email = forms.EmailField(label=_("Email address"), max_length=254)


class ProfileForm(MergingForm):
    """A person's own name and language."""

    name = forms.CharField(label=_("Full name"), max_length=120)
    language = forms.ChoiceField(label=_("Language"), choices=settings.LANGUAGES)
