import re
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from palletwatch.cli import main
from palletwatch.environment import NAMES, read
from tests.support.environment import clean_environment
from tests.support.processes import free_port
from tests.support.stack import PALLETWATCH
from warehouse.errors import InputError

ROOT = Path(__file__).parents[2]
PRODUCTION = {"PALLETWATCH_PRODUCTION": "true", "PALLETWATCH_URL": "https://pw.example.com"}


def test_the_table_lists_exactly_the_settings():
    section = (ROOT / "docs/operations.md").read_text().split("## Settings")[1].split("\n## ")[0]
    cells = [line.split("|")[1] for line in section.splitlines() if line.startswith("| `")]
    assert sorted(re.findall(r"`(\w+)`", " ".join(cells))) == sorted(NAMES)


def test_values_are_read_as_people_write_them():
    given = read(
        {
            "PALLETWATCH_HOSTS": " a.example.com, .example.org,,[fd00::1],* ",
            "PALLETWATCH_URL": "http://pw.example.com:8000/ ",
            "PALLETWATCH_PROXIES": "10.0.0.7, fd00::/8",
            "PALLETWATCH_SMTP_SECURITY": " TLS",
            "PALLETWATCH_SMTP_PORT": "",
            "PALLETWATCH_SMTP_PASSWORD": " hunter2 ",
            "DATABASE_URL": "postgres://me:hunter2@%2Frun%2Fpostgresql/pw",
            "REDIS_URL": "rediss://:hunter2@cache:6380/1?ssl_cert_reqs=required",
        }
    )
    assert given.hosts == ("a.example.com", ".example.org", "[fd00::1]", "*")
    assert given.url == "http://pw.example.com:8000"
    assert given.proxies == ("10.0.0.7/32", "fd00::/8")
    assert given.mail_port == 465
    assert given.smtp_password.get_secret_value() == " hunter2 "
    assert "hunter2" not in repr(given)


@pytest.mark.parametrize(
    ("name", "value", "others"),
    [
        ("DATABASE_URL", "mysql://me:hunter2@db/pw", {}),
        ("DATABASE_URL", "postgresql://me:hunter2/x@db/pw", {}),
        ("REDIS_URL", "redis://:hunter2@cache/0", {}),
        ("REDIS_URL", "redis://cache/hunter2", {"DATABASE_URL": "postgresql://db/pw"}),
        ("REDIS_URL", "redis://cache/0?hunter2=1", {"DATABASE_URL": "postgresql://db/pw"}),
        ("PALLETWATCH_HOSTS", "https://hunter2.example.com", {}),
        ("PALLETWATCH_HOSTS", "hunter2.example.com:8000", {}),
        ("PALLETWATCH_HOSTS", "*", PRODUCTION),
        ("PALLETWATCH_URL", "hunter2.example.com", {}),
        ("PALLETWATCH_URL", "https://me:hunter2@example.com", {}),
        ("PALLETWATCH_URL", "http://hunter2.example.com", PRODUCTION),
        ("PALLETWATCH_SECRET_KEY", "hunter2", PRODUCTION),
        pytest.param("PALLETWATCH_SECRET_KEY", "hunter2" * 600, {}, id="too long"),
        ("PALLETWATCH_PRODUCTION", "hunter2", {}),
        ("PALLETWATCH_PROXIES", "hunter2", {}),
        ("PALLETWATCH_METRICS_TOKEN", "hunter2", {}),
        ("PALLETWATCH_LOG_FORMAT", "hunter2", {}),
        ("PALLETWATCH_SMTP_HOST", "hunter2:587", {}),
        ("PALLETWATCH_SMTP_PORT", "hunter2", {}),
        ("PALLETWATCH_SMTP_PORT", "65536", {}),
        ("PALLETWATCH_SMTP_SECURITY", "hunter2", {}),
        ("PALLETWATCH_MAIL_FROM", "hunter2@example.com, b@example.com", {}),
    ],
)
def test_a_bad_value_is_named_and_not_repeated(name, value, others):
    with pytest.raises(InputError, match=f"^{name}: ") as caught:
        read(others | {name: value})
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("command", main.list_commands(None))
def test_a_bad_value_stops_every_command(command):
    result = CliRunner().invoke(main, [command, "--help"], env={"PALLETWATCH_SMTP_PORT": "x"})
    assert result.exit_code == 2
    assert "PALLETWATCH_SMTP_PORT: must be a valid integer" in result.stderr


def test_another_programs_database_does_not_stop_a_command_that_needs_none():
    result = CliRunner().invoke(main, ["check", "--help"], env={"DATABASE_URL": "mysql://db/x"})
    assert result.exit_code == 0


@pytest.mark.parametrize(
    "command", [[*PALLETWATCH, "worker"], [sys.executable, ROOT / "manage.py", "check"]]
)
def test_a_bad_database_address_gives_one_line(command, tmp_path):
    environment = clean_environment(tmp_path, DATABASE_URL="postgresql://me:hunter2/x@db/pw")
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 2
    assert re.fullmatch(r"Error: DATABASE_URL: has a bad host or port\..*\n", done.stderr)


@pytest.mark.parametrize(("end", "cause"), [("", "database name"), ("/pw?foo=1", 'option "foo"')])
def test_what_only_the_driver_can_judge_is_named_too(end, cause, tmp_path):
    url = f"postgresql://me:hunter2@127.0.0.1:{free_port()}{end}"
    environment = clean_environment(tmp_path, DATABASE_URL=url)
    done = subprocess.run([*PALLETWATCH, "beat"], env=environment, capture_output=True, text=True)
    assert done.returncode == 2
    assert re.fullmatch(f"Error: DATABASE_URL: .*{cause}.*\n", done.stderr)
    assert "hunter2" not in done.stderr
