"""The page that an invitation's link opens."""

from django import forms
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from warehouse import invitations
from warehouse.access import Rights
from warehouse.errors import InputError
from warehouse.models import User
from warehouse.pages.people import OwnAccountForm
from warehouse.pages.visit import submit

TEMPLATE = "registration/invitation.html"


@never_cache
@login_not_required
def accept(request: HttpRequest, key: str) -> HttpResponse:
    """Someone who is signed in adds the role to that account. Anyone else makes one."""
    try:
        invitation = invitations.open_invitation(key)
    except InputError as error:
        return render(request, TEMPLATE, {"title": "Invitation", "refusal": error}, status=404)
    posted = request.POST if request.method == "POST" else None
    form: forms.BaseForm
    if isinstance(request.user, User):
        user, form = request.user, forms.Form(posted)
    else:
        user = User(full_name=invitation.full_name)
        form = OwnAccountForm(posted, instance=user)
    has_role = bool(user.pk) and invitation.warehouse_id in Rights(user).roles
    if not has_role and submit(form, lambda: invitations.accept(key, user)):
        if not request.user.is_authenticated:
            login(request, user, "django.contrib.auth.backends.ModelBackend")
        role = invitation.get_role_display().lower()
        messages.success(request, f"Welcome to {invitation.warehouse}. Your role is {role}.")
        return redirect("live-map", invitation.warehouse_id)
    context = {"invitation": invitation, "form": form, "has_role": has_role}
    return render(request, TEMPLATE, {"title": f"Join {invitation.warehouse}", **context})
