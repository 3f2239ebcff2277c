import re
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from tests.factories import make_user, make_warehouse
from tests.support.processes import free_port
from tests.support.receivers import mail_server
from tests.warehouse.pages.browsing import send, signed_in
from warehouse import invitations
from warehouse.errors import InputError
from warehouse.models import AuditEntry, Delivery, Invitation, User
from warehouse.pages.display import url_of

PASSWORD = "a long phrase"


@pytest.fixture
def hall(db):
    return make_warehouse()


@pytest.fixture
def boss(hall):
    return make_user("boss", hall, "administrator")


def invite(hall, inviter, **typed):
    url = reverse("invitation-add", args=[hall.pk])
    return send(signed_in(inviter), url, full_name="Ada Byron", role="officer", **typed)


def join(link, username="ada", password=PASSWORD):
    return Client().post(link, {"username": username, "password1": password, "password2": password})


def roles(hall):
    return dict(
        hall.memberships.exclude(user__username="boss").values_list("user__username", "role")
    )


def test_the_link_makes_one_account_with_the_role_and_is_audited(hall, boss):
    link = invite(hall, boss).context["link"]
    assert "too short" in join(link, password="xq3").text
    assert "already" in join(link, username="BOSS").text
    assert join(link).url == reverse("live-map", args=[hall.pk])
    assert "has been used" in join(link, "eve").text
    assert roles(hall) == {"ada": "officer"}
    ada = User.objects.get(username="ada")
    assert (ada.check_password(PASSWORD), ada.is_superuser, ada.full_name) == (
        True,
        False,
        "Ada Byron",
    )
    assert list(AuditEntry.objects.values_list("action", "actor", "reason")[:4])[::-1] == [
        ("invitation.created", "boss", ""),
        ("user.created", "ada", "Invited by boss"),
        ("membership.created", "ada", "Invited by boss"),
        ("invitation.updated", "ada", "Invited by boss"),
    ]
    key = link.split("/")[-2]
    assert key not in str([*AuditEntry.objects.values(), *Invitation.objects.values()])
    with pytest.raises(InputError, match="has been used"):  # the loser of a race
        invitations.accept(key, User(username="eve", password="!"))


def test_it_lasts_seven_days(hall, boss, monkeypatch):
    link, now = invite(hall, boss).context["link"], timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: now + timedelta(days=7, minutes=-1))
    assert Client().get(link).status_code == 200
    monkeypatch.setattr(timezone, "now", lambda: now + timedelta(days=7))
    assert "has expired" in join(link).text
    assert roles(hall) == {}


@pytest.mark.parametrize("how", ["withdrawn", "inviter demoted", "inviter barred"])
def test_it_ends_with_its_withdrawal_or_its_inviters_rights(hall, boss, how):
    link = invite(hall, boss).context["link"]
    if how == "withdrawn":
        signed_in(boss).post(url_of(Invitation.objects.get(), "withdraw"))
    elif how == "inviter demoted":
        send(signed_in(boss), url_of(boss.memberships.get(), "edit"), role="officer")
    else:
        boss.is_active = False
        boss.save()
    assert "has been withdrawn" in join(link).text
    assert roles(hall) == {}


def test_a_cut_link_says_so(hall, boss):
    assert "copied all of it" in join(invite(hall, boss).context["link"][:-2] + "/").text


def test_an_account_gains_the_role_but_the_inviter_does_not_use_it_up(hall, boss):
    link = invite(hall, boss).context["link"]
    assert "still unused" in signed_in(boss).post(link).text
    signed_in(make_user("neighbour", make_warehouse("Other"))).post(link)
    assert roles(hall) == {"neighbour": "officer"}


@pytest.mark.parametrize(("is_site", "kept"), [(True, "ada@example.com"), (False, "")])
def test_only_a_site_administrator_gives_the_account_its_address(hall, is_site, kept):
    inviter = make_user("boss", hall, "administrator", is_superuser=is_site)
    join(invite(hall, inviter, email="ada@example.com").context["link"])
    assert User.objects.get(username="ada").email == kept


def test_it_is_mailed_and_a_failure_leaves_the_link_to_copy(hall, boss, monkeypatch):
    monkeypatch.setenv("PALLETWATCH_URL", "https://pallets.example.com")
    with mail_server() as mailbox:
        page = invite(hall, boss, email="ada@example.com")
        monkeypatch.setenv("PALLETWATCH_SMTP_PORT", str(free_port()))
        failed = invite(hall, boss, email="bob@example.com")
    assert "mailed to ada@example.com" in page.text
    assert [mail.sent_to for mail in mailbox] == [["ada@example.com"]]
    link = re.search(r"https://pallets.example.com(/\S+)", mailbox[0].get_content())
    assert link[0] == page.context["link"]
    assert not Delivery.objects.exists()
    assert join(link[1]).status_code == 302
    assert "was not mailed" in failed.text
    assert failed.context["link"] in failed.text
