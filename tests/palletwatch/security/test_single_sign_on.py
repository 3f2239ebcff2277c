import json

import httpx
import pytest
from django.contrib.auth import get_user
from django.test import Client

from palletwatch.environment import read
from tests.factories import make_user, make_warehouse
from tests.palletwatch.security.provider import new_key, running_provider
from tests.support.processes import free_port
from warehouse.errors import InputError
from warehouse.models import AuditEntry, User

ADA = {"sub": "7", "preferred_username": "ada", "name": "Ada L", "email": "ada@example.com"}
VERIFIED = ADA | {"email_verified": True}


@pytest.fixture(scope="module")
def _provider():
    with running_provider() as provider:
        yield provider


@pytest.fixture
def provider(_provider, settings, db):
    settings.ENVIRONMENT = read(_provider.environment)
    _provider.behave()
    return _provider


def way_back(client, wanted=""):
    there = client.get("/sso/", {"next": wanted}).url
    return httpx.get(there, trust_env=False).headers["Location"]


def arrive(provider, claims):
    """The name that the visitor ends up signed in under, if any."""
    provider.claims, client = claims, Client()
    assert client.get(way_back(client)).status_code == 302
    return get_user(client).get_username()


def test_a_new_person_gets_an_audited_account_with_no_rights(provider, client):
    hall = make_warehouse()
    provider.claims = VERIFIED | {"is_superuser": True, "groups": ["administrator"]}
    assert "Use single sign-on" in client.get("/sign-in/").text
    assert "no role in any warehouse" in client.get(way_back(client), follow=True).text
    assert client.get(f"/w/{hall.pk}/").status_code == 404
    user, entry = User.objects.get(), AuditEntry.objects.first()
    assert (user.username, user.full_name, user.email) == ("ada", "Ada L", "ada@example.com")
    assert not any([user.is_superuser, user.has_usable_password(), user.memberships.exists()])
    assert (entry.action, entry.actor) == ("user.created", "ada")
    assert json.loads(entry.after)["sso_identity"] == f"{provider.url} 7"


def test_a_person_is_known_by_id_and_not_by_name_or_address(provider):
    assert arrive(provider, VERIFIED) == "ada"
    assert arrive(provider, {"sub": "7", "email": "new@example.com"}) == "ada"
    assert arrive(provider, VERIFIED | {"sub": "8"}) == "ada-2"


def test_a_verified_address_joins_its_local_account(provider):
    make_user("lovelace", email="ADA@example.com")
    assert arrive(provider, VERIFIED) == "lovelace"
    entry = AuditEntry.objects.first()
    assert (entry.action, entry.reason) == ("user.updated", "First single sign-on")


@pytest.mark.parametrize("verified", [{}, {"email_verified": False}, {"email_verified": "false"}])
def test_an_unverified_address_or_a_name_takes_no_account(provider, verified):
    make_user("ada", make_warehouse(), "administrator", email="ada@example.com")
    assert arrive(provider, ADA | verified) == "ada-2"
    assert User.objects.get(username="ada-2").email == ""
    assert User.objects.get(username="ada").sso_identity == ""


def test_no_address_gives_a_site_administrators_or_a_shared_account(provider):
    make_user("root", email="ada@example.com", is_superuser=True)
    assert arrive(provider, VERIFIED) == "ada"
    for name in ("early", "late"):
        make_user(name, email="shift@example.com")
    assert arrive(provider, VERIFIED | {"sub": "8", "email": "shift@example.com"}) == "ada-2"


@pytest.mark.parametrize("is_joined", [True, False])
def test_a_deactivated_person_stays_out(provider, is_joined):
    identity = f"{provider.url} 7" if is_joined else ""
    make_user("ada", email="ada@example.com", is_active=False, sso_identity=identity)
    assert arrive(provider, VERIFIED) == ""
    assert User.objects.count() == 1


@pytest.mark.parametrize(
    ("wish", "name"),
    [("palletwatch", "palletwatch-2"), ("<b> x", "bx"), (5, "person"), ("x" * 999, "x" * 140)],
    ids=["the system's", "markup", "a number", "long"],
)
def test_an_odd_name_is_made_fit(provider, wish, name):
    assert arrive(provider, {"sub": "7", "preferred_username": wish, "email": [1]}) == name


@pytest.mark.parametrize(
    "fault",
    [
        {"aud": "another client"},
        {"aud": "another client", "azp": "palletwatch"},
        {"iss": "https://other.example.com"},
        {"nonce": "another"},
        {"exp": 1},
        {"sub": ""},
        {"sub": "7" * 2000},
    ],
    ids=lambda fault: " ".join(fault),
)
def test_a_token_that_is_not_for_this_visit_is_refused(provider, fault, caplog):
    assert arrive(provider, VERIFIED | fault) == ""
    assert "Single sign-on failed" in caplog.text
    assert not User.objects.exists()


def test_only_the_providers_published_key_counts_and_it_may_change(provider):
    assert arrive(provider, VERIFIED) == "ada"
    for provider.signer in (None, new_key()):
        assert arrive(provider, VERIFIED) == ""
    provider.key, provider.key_id = provider.signer, "second"
    assert arrive(provider, VERIFIED) == "ada"


def test_a_bare_token_is_filled_in_from_the_same_persons_details(provider):
    provider.details = VERIFIED
    assert arrive(provider, {"sub": "8"}) == ""
    assert arrive(provider, {"sub": "7"}) == "ada"


def test_the_way_back_works_once_and_in_one_browser(provider, client):
    back, other = way_back(client), Client()
    assert "Single sign-on failed" in other.get(back, follow=True).text
    assert client.get(back).url == "/"
    assert client.get(back).url == "/sign-in/"


@pytest.mark.parametrize(
    ("wanted", "landing"),
    [("/tokens/", "/tokens/"), ("//example.com/", "/"), ("https://example.com", "/"), ("x", "/")],
)
def test_the_visitor_lands_on_this_site(provider, client, wanted, landing):
    assert client.get(way_back(client, wanted)).url == landing


def test_the_way_back_is_the_sites_own_address(provider, client, settings):
    settings.ENVIRONMENT = read(provider.environment | {"PALLETWATCH_URL": "https://p.example"})
    assert way_back(client).startswith("https://p.example/sso/return/?")


def test_a_refusal_or_a_dead_provider_leads_back_to_the_sign_in(provider, client, settings):
    assert "sign-on failed" in client.get("/sso/return/?error=access_denied", follow=True).text
    dead = {"PALLETWATCH_OIDC_ISSUER": f"http://127.0.0.1:{free_port()}"}
    settings.ENVIRONMENT = read(provider.environment | dead)
    assert "sign-on failed" in client.get("/sso/", follow=True).text


def test_it_is_off_until_set_up(db, client):
    assert "single sign-on" not in client.get("/sign-in/").text
    assert client.get("/sso/").status_code == client.get("/sso/return/").status_code == 404


@pytest.mark.parametrize(
    ("name", "value"),
    [("ISSUER", "http://id.example.com"), ("ISSUER", ""), ("CLIENT_ID", ""), ("CLIENT_SECRET", "")],
)
def test_a_bad_setting_is_named(provider, name, value):
    with pytest.raises(InputError, match=f"PALLETWATCH_OIDC_{name}:"):
        read(provider.environment | {f"PALLETWATCH_OIDC_{name}": value})
