import pytest

from palletwatch.live.admission import current_role, is_same_origin
from tests.factories import make_user, make_warehouse


@pytest.mark.parametrize(
    ("origin", "host", "same"),
    [
        ("http://localhost:8000", "localhost:8000", True),
        ("http://[::1]:8000", "[::1]:8000", True),
        ("https://localhost", "LOCALHOST", True),
        ("https://localhost", "localhost:443", True),
        ("http://localhost", "localhost:443", False),
        ("http://localhost:8001", "localhost:8000", False),
        ("http://localhost:8001", "localhost", False),
        ("http://127.0.0.1:8000", "localhost:8000", False),
        ("http://unlisted.example", "unlisted.example", False),
        ("http://localhost:port", "localhost", False),
        ("null", "localhost", False),
        ("", "", False),
    ],
)
def test_the_origin_must_be_the_requests_host_and_port(origin, host, same):
    assert is_same_origin(origin, host) == same


@pytest.mark.parametrize("change", [{"is_active": False}, {"password": "another hash"}])
def test_a_session_ends_with_the_account_or_its_password(db, client, change):
    hall = make_warehouse()
    user = make_user("kim", hall, "officer")
    client.force_login(user)
    session_key = client.session.session_key
    assert current_role(session_key, hall.pk) == "officer"
    vars(user).update(change)
    user.save()
    assert current_role(session_key, hall.pk) is None


def test_the_page_is_for_members_only(db, client):
    hall, other = make_warehouse(), make_warehouse("Other")
    assert client.get(f"/w/{hall.pk}/").status_code == 302
    client.force_login(make_user("kim", hall))
    assert client.get(f"/w/{hall.pk}/").status_code == 200
    assert client.get(f"/w/{other.pk}/").status_code == 404
