"""Pages for signing in, people and their roles."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import login, password_validation, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare

from warehouse.audit.context import attributed
from warehouse.first_run import first_run_key
from warehouse.locks import Lock, hold
from warehouse.models import Membership, Role, User
from warehouse.pages.display import Computed, panel
from warehouse.pages.forms import EditForm
from warehouse.pages.lists import choice_filter
from warehouse.pages.model_pages import ModelPages
from warehouse.pages.visit import submit

MAX_PASSWORD_CHARS = 200
ROLES_EXPLAINED = (
    "Viewers look. Forklift drivers also report lifts. Safety officers also keep stock, rules "
    "and alarms. Administrators also set up the floor, the hardware and the roles."
)


def _password_field(label: str, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(
        label=label, widget=widget, strip=False, max_length=MAX_PASSWORD_CHARS, **options
    )


def _take_password(form: Any) -> None:
    if not (password := form.cleaned_data.get("password1")):
        return
    if password != form.cleaned_data.get("password2"):
        raise forms.ValidationError({"password2": "The two passwords differ."})
    password_validation.validate_password(password, User(username=form.data.get("username", "")))
    form.instance.set_password(password)


class OwnAccountForm(forms.ModelForm):
    password1 = _password_field("Password", help_text="At least 8 characters.")
    password2 = _password_field("Password again")

    class Meta:
        model = User
        fields = ["username"]
        help_texts = {"username": "What you will sign in with: letters, digits and @ . + - _"}

    def clean(self) -> None:
        super().clean()
        _take_password(self)


class UserForm(EditForm):
    password1 = _password_field("New password", help_text="At least 8 characters.")
    password2 = _password_field("New password again")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name in ("password1", "password2"):
            self.fields[name].required = not self.instance.pk

    def clean(self) -> dict[str, Any]:
        _take_password(self)
        return super().clean()

    def save(self, commit: bool = True) -> User:
        user = super().save()
        if user == self.visit.rights.user:
            update_session_auth_hash(self.visit.request, user)
        return user


class MembershipForm(EditForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.instance.pk:
            del self.fields["user"]
        elif not self.visit.rights.administers_site:  # who may not list the site's people
            self.fields["user"] = forms.ModelChoiceField(
                User.objects.all(),
                to_field_name="username",
                widget=forms.TextInput,
                label="Username",
                error_messages={"invalid_choice": "Nobody has that username."},
            )


class SignIn(LoginView):
    def get_context_data(self, **context: Any) -> dict[str, Any]:
        context["has_single_sign_on"] = bool(settings.ENVIRONMENT.oidc_issuer)
        return super().get_context_data(is_first_run=first_run_key() is not None, **context)


@login_not_required
def first_run(request: HttpRequest, key: str) -> HttpResponse:
    def check_key() -> None:
        expected = first_run_key()
        if expected is None or not constant_time_compare(key, expected):
            raise Http404

    def create() -> None:
        hold(Lock.AUDIT)
        check_key()  # again, now that nobody else can be creating one
        with attributed(actor=form.instance.username, reason="The first administrator"):
            form.save()

    check_key()
    posted = request.POST if request.method == "POST" else None
    form = OwnAccountForm(posted, instance=User(is_superuser=True))
    if submit(form, create):
        login(request, form.instance, "django.contrib.auth.backends.ModelBackend")
        return redirect("home")
    context = {"title": "Create the first administrator", "form": form, "button": "Create"}
    return render(request, "pages/form.html", context)


users = ModelPages(
    model=User,
    intro="Everyone with an account. A colleague whom you invite chooses their own password.",
    form=UserForm,
    fields=["username", "full_name", "email", "is_active", "is_superuser"],
    columns=["full_name", "is_active", "is_superuser", "last_login"],
    search=["username", "full_name", "email"],
    sections=lambda visit, user: [
        panel("Roles", user.memberships.select_related(), ["warehouse", "role"], visit.units)
    ],
    may_see=lambda visit: visit.rights.administers_site,
    deletable=False,
)
memberships = ModelPages(
    model=Membership,
    intro=ROLES_EXPLAINED,
    form=MembershipForm,
    fields=["user", "role"],
    columns=[Computed("Full name", lambda member: member.user.full_name), "role"],
    details=[Computed("Person", lambda member: member.user.username), "role"],
    search=["user__username", "user__full_name"],
    filters={"role": choice_filter("role", "Role", Role.choices)},
    related=["user", "warehouse"],
    may_see=lambda visit: visit.has(Role.ADMINISTRATOR),
)
