"""Signing in at an OpenID Connect provider: the code flow, with PKCE, by Authlib."""

import logging
from functools import cache
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET
from joserfc.errors import JoseError

from palletwatch.sign_in.accounts import Claims, account_of

logger = logging.getLogger(__name__)

TIMEOUT_S = 10
SIGNATURES = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512"]
NEXT = "sso_next"
# OSError is the network's. The last three are Authlib's for an answer of the wrong shape.
FAILURES = (
    AuthlibBaseError,
    JoseError,
    ValidationError,
    OSError,
    ValueError,
    KeyError,
    RuntimeError,
)


@login_not_required
@never_cache
@require_GET
def start(request: HttpRequest) -> HttpResponse:
    path, wanted = reverse("sso-return"), request.GET.get("next", "")
    site = settings.ENVIRONMENT.url
    back = site + path if site else request.build_absolute_uri(path)
    try:
        response: HttpResponse = _provider().authorize_redirect(request, back)
    except FAILURES as error:
        return _failed(request, error)
    is_local = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    request.session[NEXT] = wanted if is_local else "/"
    return response


@login_not_required
@never_cache
@require_GET
def finish(request: HttpRequest) -> HttpResponse:
    try:
        user = account_of(_claims(request))
    except FAILURES as error:
        return _failed(request, error)
    if not user.is_active:
        messages.error(request, "Your account is switched off. Ask a site administrator.")
        return redirect("login")
    wanted = request.session.pop(NEXT, "/")
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    return redirect(wanted)


def _claims(request: HttpRequest) -> Claims:
    provider, issuer = _provider(), settings.ENVIRONMENT.oidc_issuer
    required = {
        "iss": {"essential": True, "values": [issuer, f"{issuer}/"]},
        "aud": {"essential": True, "value": provider.client_id},
    }
    token = provider.authorize_access_token(request, claims_options=required)
    if "id_token" not in token:
        raise ValueError("The provider sent no ID token.")
    claims: Claims = token["userinfo"]
    if not (isinstance(claims["sub"], str) and claims["sub"]):
        raise ValueError("The ID token names nobody.")
    if "email" in claims or "userinfo_endpoint" not in provider.server_metadata:
        return claims
    details = provider.userinfo(token=token)  # some providers keep the ID token bare
    if details.get("sub") != claims["sub"]:
        raise ValueError("The provider's user details are another person's.")
    return {**details, "iss": claims["iss"]}


def _provider() -> Any:
    given = settings.ENVIRONMENT
    if not given.oidc_issuer:
        raise Http404
    secret = given.oidc_client_secret.get_secret_value()
    return _discovered(given.oidc_issuer, given.oidc_client_id, secret)


@cache
def _discovered(issuer: str, client_id: str, secret: str) -> Any:
    provider = OAuth().register(
        "sso",
        client_id=client_id,
        client_secret=secret,
        server_metadata_url=f"{issuer}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid email profile",
            "code_challenge_method": "S256",
            "default_timeout": TIMEOUT_S,
        },
    )
    # A provider may offer "none", and Authlib would then take a token without a signature.
    provider.load_server_metadata()["id_token_signing_alg_values_supported"] = SIGNATURES
    return provider


def _failed(request: HttpRequest, error: Exception) -> HttpResponse:
    logger.warning("Single sign-on failed: %.300r", error)
    messages.error(
        request, "Single sign-on failed. Try again; the server's log tells an administrator why."
    )
    return redirect("login")
