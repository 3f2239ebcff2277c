from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from django.test import Client

from tests.factories import make_user

PASSWORD = "a long phrase"


@pytest.fixture(autouse=True)
def _people(db):
    for name in ("ada", "bo"):
        make_user(name, password=PASSWORD, is_superuser=True)


def attempt(name, password=PASSWORD, at="192.0.2.1", door="/sign-in/", **options):
    typed = {"username": name, "password": password}
    return Client(REMOTE_ADDR=at).post(door, typed, **options)


def fail(name, times=5, **options):
    return [attempt(name, "a wrong guess", **options).status_code for _ in range(times)]


@pytest.mark.parametrize("door", ["/sign-in/", "/admin/login/"])
def test_five_failures_shut_both_doors_even_to_the_right_password(door):
    assert fail("ada", door=door) == [200, 200, 200, 200, 429]
    for either in ("/sign-in/", "/admin/login/"):
        response = attempt("ada", door=either)
        assert (response.status_code, response["Retry-After"]) == (429, "900")
        assert "sessionid" not in response.cookies


def test_a_stranger_behind_the_same_proxy_locks_nobody_else_out():
    for name in ("ada", "guest", "admin"):
        assert fail(name)[-1] == 429
    assert attempt("bo").status_code == 302
    assert attempt("ada", at="192.0.2.2").status_code == 302


def test_a_forwarding_header_or_another_browser_does_not_start_a_new_count():
    fail("ada")
    headers = {"X-Forwarded-For": "192.0.2.9", "User-Agent": "Other"}
    assert attempt("ada", headers=headers).status_code == 429


@pytest.mark.parametrize(
    ("first", "second", "status"),
    [
        ("2001:db8::1", "2001:db8::2", 429),
        ("2001:db8::1", "2001:db8:0:1::1", 302),
        ("::ffff:192.0.2.1", "::ffff:192.0.2.2", 302),
        ("unknown", "", 429),
    ],
)
def test_which_addresses_count_as_one(first, second, status):
    fail("ada", at=first)
    assert attempt("ada", at=second).status_code == status


def test_the_pause_ends_by_itself_and_knocking_does_not_lengthen_it():
    def wait(minutes):
        AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=minutes))

    fail("ada")
    wait(14)
    assert fail("ada", 1) == [429]
    wait(2)
    assert attempt("ada").status_code == 302


def test_signing_in_starts_the_count_again():
    fail("ada", 4)
    assert attempt("ada").status_code == 302
    assert fail("ada", 4) == [200] * 4


def test_no_guess_is_kept(caplog):
    fail("ada")
    kept = f"{list(AccessAttempt.objects.values())} {caplog.text}"
    assert "Locking out" in kept
    assert "wrong guess" not in kept
