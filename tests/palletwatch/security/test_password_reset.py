import re
from datetime import datetime, timedelta

import pytest
from django.contrib.auth.tokens import default_token_generator
from django.test import Client

from palletwatch.sign_in.resetting import mailer
from tests.factories import make_user
from tests.support.processes import free_port
from tests.support.receivers import mail_server
from tests.warehouse.pages.browsing import signed_in
from warehouse.models import AuditEntry, Delivery, User

SITE = "https://pallets.example.com"
OLD, NEW = "a long phrase", "another long phrase"


@pytest.fixture
def ada(db):
    return make_user("ada", password=OLD, email="Ada@example.com")


@pytest.fixture
def mailbox(monkeypatch):
    monkeypatch.setenv("PALLETWATCH_URL", SITE)
    with mail_server() as mailbox:
        yield mailbox


def ask(address="ada@example.com"):
    response = Client().post("/password/reset/", {"email": address}, follow=True)
    mailer.submit(int).result()  # it works in order
    return response


def link_in(mailbox):
    return re.search(f"{SITE}(/\\S+)", mailbox[-1].get_content())[1]


def choose(link, password=NEW):
    client = Client()
    form = client.get(link, follow=True).request["PATH_INFO"]
    return client.post(form, {"new_password1": password, "new_password2": password})


def sign_in(password):
    return Client().post("/sign-in/", {"username": "ada", "password": password}).status_code


def test_the_link_sets_a_password_once_and_ends_sessions_and_the_lockout(ada, mailbox):
    session = signed_in(ada)
    assert [sign_in("wrong") for _ in range(5)][-1] == 429
    ask()
    assert [mail.sent_to for mail in mailbox] == [["Ada@example.com"]]
    assert "too short" in choose(link_in(mailbox), "xq3").text
    assert choose(link_in(mailbox)).url == "/sign-in/"
    assert (sign_in(OLD), session.get("/").status_code) == (200, 302)
    assert "has been used" in choose(link_in(mailbox), "a third long phrase").text
    assert sign_in(NEW) == 302
    entry = AuditEntry.objects.first()
    assert (entry.actor, entry.reason) == ("ada", "Password reset by e-mail")
    assert not Delivery.objects.exists()


def test_every_address_gets_the_same_answer(ada, mailbox):
    make_user("left", password=OLD, email="left@example.com", is_active=False)
    make_user("sso", email="sso@example.com")
    pages = [ask(f"{name}@example.com") for name in ("ada", "ada", "nobody", "left", "sso")]
    (text,) = {re.sub(r'value="\w{64}"', "", page.text) for page in pages}
    assert "a link is on its way" in text
    assert [mail.sent_to for mail in mailbox] == [["Ada@example.com"]]


def test_another_link_can_be_had_after_five_minutes(ada, mailbox):
    ask()
    User.objects.update(reset_mailed_at=User.objects.get().reset_mailed_at - timedelta(minutes=5))
    ask()
    assert len(mailbox) == 2


@pytest.mark.parametrize(("minutes", "works"), [(59, True), (61, False)])
def test_a_link_lasts_an_hour(ada, mailbox, monkeypatch, minutes, works):
    ask()
    later = datetime.now() + timedelta(minutes=minutes)  # noqa: DTZ005 (as Django's own)
    monkeypatch.setattr(default_token_generator, "_now", lambda: later)
    choose(link_in(mailbox))
    assert User.objects.get().check_password(NEW) == works


def test_a_link_ends_with_its_account(ada, mailbox):
    ask()
    ada.is_active = False
    ada.save()
    assert "has expired" in choose(link_in(mailbox)).text


@pytest.mark.parametrize("key", ["x", "AA", "LTE", "OTk5" * 20, "%00"])
def test_a_mangled_link_is_explained(ada, key):
    assert "has expired" in Client().get(f"/password/reset/{key}/a-b/").text


@pytest.mark.parametrize("name", ["URL", "SMTP_HOST", "MAIL_FROM"])
def test_without_mail_the_page_says_what_to_do(ada, mailbox, monkeypatch, name):
    monkeypatch.delenv(f"PALLETWATCH_{name}")
    text = ask().text
    assert "Ask a site administrator" in text
    assert f"PALLETWATCH_{name}" in text
    assert 'name="email"' not in text
    assert not mailbox


def test_a_dead_mail_server_shows_in_the_log_alone(ada, mailbox, monkeypatch, caplog):
    monkeypatch.setenv("PALLETWATCH_SMTP_PORT", str(free_port()))
    assert "a link is on its way" in ask().text
    assert "for ada was not sent. Cannot reach the mail server" in caplog.text
    assert "/password/reset/" not in caplog.text
