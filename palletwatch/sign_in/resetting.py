"""A forgotten password is replaced through a link sent by e-mail."""

import logging
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from typing import Any

from axes.utils import reset as lift_lockout
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.tokens import default_token_generator
from django.contrib.auth.views import PasswordResetConfirmView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse, reverse_lazy
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode

from warehouse.audit.context import attributed
from warehouse.errors import InputError
from warehouse.models import User
from warehouse.outbox import by_email
from warehouse.outbox.sending import SendError

logger = logging.getLogger(__name__)

MAIL_INTERVAL = timedelta(minutes=5)

# Not the outbox, whose log would show the link to a warehouse's administrators. Not the request
# either, whose duration would tell that the address has an account.
mailer = ThreadPoolExecutor(max_workers=1, thread_name_prefix="reset-mail")


class AddressForm(forms.Form):
    email = forms.EmailField(
        label="E-mail address",
        max_length=254,
        widget=forms.EmailInput({"autocomplete": "email", "autofocus": True}),
    )


@login_not_required
def ask(request: HttpRequest) -> HttpResponse:
    given = settings.READ_ENVIRONMENT()
    is_set_up = bool(given.url and given.smtp_host and given.mail_from)
    form = AddressForm(request.POST if request.method == "POST" else None)
    if is_set_up and form.is_valid():
        for user in User.objects.filter(email__iexact=form.cleaned_data["email"], is_active=True):
            if user.has_usable_password() and _take_turn(user):
                mailer.submit(_send, user.username, user.email, _letter(user, given.url))
        messages.info(
            request,
            "If an account with a password has that address, a link is on its way. "
            "If none comes, ask a site administrator to set a new password.",
        )
        return redirect("login")
    return render(request, "registration/reset_ask.html", {"form": form, "is_set_up": is_set_up})


def _take_turn(user: User) -> bool:
    now = timezone.now()
    due = User.objects.filter(pk=user.pk).exclude(reset_mailed_at__gt=now - MAIL_INTERVAL)
    return bool(due.update(reset_mailed_at=now))


def _letter(user: User, site: str) -> str:
    keys = [urlsafe_base64_encode(b"%d" % user.pk), default_token_generator.make_token(user)]
    context = {
        "username": user.username,
        "link": site + reverse("password-reset-confirm", args=keys),
        "minutes": settings.PASSWORD_RESET_TIMEOUT // 60,
    }
    return render_to_string("registration/reset_letter.txt", context)


def _send(username: str, address: str, text: str) -> None:
    try:
        by_email.send_text(address, "Set a new Palletwatch password", text)
    except (SendError, InputError) as error:
        logger.error("The password reset link for %s was not sent. %s", username, error)
    except Exception:  # the executor would keep it to itself
        logger.exception("The password reset link for %s was not sent", username)


class SetPassword(PasswordResetConfirmView):
    template_name = "registration/reset_confirm.html"
    success_url = reverse_lazy("login")

    def get_user(self, uidb64: str) -> Any:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None

    def form_valid(self, form: Any) -> HttpResponse:
        with attributed(actor=form.user.username, reason="Password reset by e-mail"):
            response = super().form_valid(form)
        lift_lockout(username=form.user.username)
        messages.success(self.request, "Your password is changed. Sign in with it.")
        return response
