import io
import logging
import re
import ssl
import time
from contextlib import suppress
from pathlib import Path

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from tests.support.broker import mosquitto
from tests.support.receivers import KEY, mail_server, sweep, sweep_later
from warehouse.errors import InputError
from warehouse.models import Delivery
from warehouse.outbox import Message, post, send_email, sending, writing


def outcome(destination, text="Text"):
    post(destination, Message("test", "Subject", text))
    sweep()
    return destination.deliveries.values_list("state", "error").last()


def test_the_manuals_example_checks_a_signature(hook, web, monkeypatch):
    manual = (Path(__file__).parents[3] / "docs/reference/notifications.md").read_text()
    exec(re.search(r"```python\n(.*?)```", manual, re.S)[1], example := {})
    is_genuine = example["is_genuine"]
    assert outcome(hook) == ("delivered", "")
    headers, body = web.requests[0].headers, web.requests[0].body
    assert is_genuine(KEY, headers, body)
    assert not is_genuine(KEY + "x", headers, body)
    assert not is_genuine(KEY, headers, body + b" ")
    assert not is_genuine(KEY, {}, body)
    later_s = time.time() + 400
    monkeypatch.setattr(time, "time", lambda: later_s)
    assert not is_genuine(KEY, headers, body)


def test_a_redirect_is_not_followed(hook, web):
    web.answer = lambda handler: handler.reply(307, Location=f"http://{web.address}/other")
    assert "redirects (307)" in outcome(hook)[1]
    assert len(web.requests) == 1


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        (b"HTTP/1.0 200 OK\r\n\r\n", ("delivered", "")),
        (
            b"HTTP/1.0 200 OK\r\nX: ",
            ("waiting", "Cannot reach the receiver: no answer within 1 s."),
        ),
    ],
)
def test_an_endless_answer_is_cut_off(hook, web, monkeypatch, start, expected):
    def trickle(handler):
        with suppress(OSError):
            handler.wfile.write(start)
            while handler.wfile.write(b"x"):
                time.sleep(0.05)

    monkeypatch.setattr(sending, "TIMEOUT_S", 1)
    web.answer = trickle
    assert outcome(hook) == expected


def test_a_closed_port_is_named_as_the_cause(hook, web):
    web.shutdown()
    web.server_close()
    assert outcome(hook) == ("waiting", "Cannot reach the receiver: connection refused.")


@pytest.mark.parametrize(
    ("form", "markup"), [("html", r"<b>"), ("markdown", r"(?<!\\)\[x|(?<!\\)\*")]
)
def test_apprise_escapes_text(hall, web, form, markup):
    url = f"json://{web.address}/?format={form}"
    chat = hall.destinations.create(name="Chat", kind="apprise", apprise_url=url)
    assert outcome(chat, "drum <b>[x](y) *z* @everyone <!channel>") == ("delivered", "")
    body = web.requests[0].json["message"]
    assert "drum" in body
    assert not re.search(f"{markup}|@everyone|<!channel", body)


def test_failures_give_a_cause_and_no_secret(hall, hook, web, caplog, monkeypatch):
    caplog.set_level(logging.DEBUG)
    log = io.StringIO()  # caplog also hears the loggers that are cut off from ours
    monkeypatch.setattr(logging.root, "handlers", [logging.StreamHandler(log)])
    web.answer = lambda handler: handler.reply(401)
    url = f"json://me:chat-token@{web.address}/chat-token?optional=yes"
    chat = hall.destinations.create(name="Chat", kind="apprise", apprise_url=url)
    assert outcome(chat) == ("waiting", "Apprise's JSON service answered 401.")
    assert outcome(hook) == ("waiting", "The receiver answered 401.")
    assert log.getvalue()
    assert "-token" not in log.getvalue()


@pytest.mark.parametrize("tls", [False, True])
def test_a_broker_needs_the_right_password(hall, tls):
    with mosquitto("siren", "right", tls) as broker:
        fields = {**broker.fields, "kind": "mqtt", "mqtt_topic": "siren"}
        good = hall.destinations.create(name="Good", **fields)
        bad = hall.destinations.create(name="Bad", **{**fields, "mqtt_password": "wrong"})
        assert outcome(good) == ("delivered", "")
        assert outcome(bad)[1] == "The broker refused the connection: not authorized."


@pytest.mark.parametrize("subject", ["Säure\r\nBcc: x@example.com", "=?utf-8?q?=0ABcc:_x?="])
def test_mail_keeps_its_text_and_attachments_also_when_sent_again(hall, subject):
    files = [("Prüfung.pdf", bytes(range(256)), "application/pdf")]
    with mail_server() as mailbox:
        send_email(hall, 'a@example.com; "B, C" <b@example.com>', subject, "5 °C\n.\nend", files)
        sweep()
        writing.redeliver(Delivery.objects.get())
        sweep()
    assert len({mail["Message-ID"] for mail in mailbox}) == 2
    for mail in mailbox:
        assert (mail.sent_to, mail["Bcc"]) == (["a@example.com", "b@example.com"], None)
        assert mail["Subject"] in ("Säure Bcc: x@example.com", "= ?utf-8?q?=0ABcc:_x?=")
        assert mail.get_body().get_content().splitlines() == ["5 °C", ".", "end"]
        found = mail.iter_attachments()
        assert [(f.get_filename(), f.get_content(), f.get_content_type()) for f in found] == files


def test_a_refused_recipient_is_named_and_the_others_get_one_copy(hall):
    with mail_server() as mailbox:
        send_email(hall, ["gone@example.com", "a@example.com"], "Subject", "Text")
        sweep()
        sweep_later()
    assert [mail.sent_to for mail in mailbox] == [["a@example.com"]]
    assert "gone@example.com (550 No such user)" in Delivery.objects.get(state="failed").error


def test_mail_goes_over_checked_tls_with_a_sign_in(hall, monkeypatch, tmp_path):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    options = {"tls_context": context, "require_starttls": True, "auth_required": True}
    options["authenticator"] = lambda *given: AuthResult(success=given[-1] == (b"me", b"pw"))
    with mail_server(**options) as mailbox, monkeypatch.context() as patch:
        for name, value in {"SECURITY": "", "USER": "me", "PASSWORD": "pw"}.items():
            patch.setenv(f"PALLETWATCH_SMTP_{name}", value)
        send_email(hall, ["a@example.com"], "Subject", "Text")
        sweep()
        assert "certificate is not trusted" in Delivery.objects.get().error
        patch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        sweep_later()
    assert len(mailbox) == 1


def test_mail_without_settings_says_so(hall, monkeypatch):
    with mail_server() as mailbox, monkeypatch.context() as patch:
        patch.delenv("PALLETWATCH_SMTP_HOST")
        send_email(hall, ["a@example.com"], "Subject", "Text")
        sweep()
    assert not mailbox
    assert "set PALLETWATCH_SMTP_HOST" in Delivery.objects.get().error


def test_mail_has_limits(hall):
    with pytest.raises(InputError, match="nobody is not an e-mail address"):
        send_email(hall, ["nobody"], "Subject", "Text")
    with pytest.raises(InputError, match="15 MiB"):
        send_email(hall, ["a@example.com"], "S", "T", [("a", bytes(16 * 2**20), "text/csv")])
