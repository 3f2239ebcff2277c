"""What is read from the environment and the data folder before Django starts.

A new setting is a field of `Environment`, and a row of the table in docs/operations.md.
"""

import os
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

import platformdirs
from filelock import FileLock
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretStr,
    ValidationError,
    model_validator,
)

from palletwatch import setting_types as types
from warehouse.errors import InputError

SERVICES = ("DATABASE_URL", "REDIS_URL")
MAX_VALUE_CHARS = 4096


class Environment(BaseModel):
    """The field `name` is the variable PALLETWATCH_NAME. An empty variable counts as unset."""

    model_config = ConfigDict(
        frozen=True,
        hide_input_in_errors=True,
        alias_generator=lambda name: f"PALLETWATCH_{name.upper()}",
    )

    data: Path | None = None
    database_url: types.DatabaseUrl = Field("", alias="DATABASE_URL", repr=False)
    redis_url: types.RedisUrl = Field("", alias="REDIS_URL", repr=False)
    hosts: types.Hosts = ()
    secret_key: SecretStr = SecretStr("")
    url: types.WebAddress = ""
    backlog_mb: Annotated[int, Field(ge=1, le=100_000)] = 250

    production: types.Switch = False
    proxies: types.Networks = ()
    metrics_token: types.Token = SecretStr("")
    log_format: Annotated[Literal["plain", "json"], types.LOWER] = "plain"
    log_level: Annotated[Literal["debug", "info", "warning", "error"], types.LOWER] = "warning"
    heartbeat_file: Path | None = None

    smtp_host: types.Host = ""
    smtp_security: Annotated[Literal["starttls", "tls", "none"], types.LOWER] = "starttls"
    smtp_port: Annotated[int, Field(ge=1, le=65535)] | None = None
    smtp_user: Annotated[str, BeforeValidator(str.strip)] = ""
    smtp_password: SecretStr = SecretStr("")
    mail_from: types.MailAddress = ""

    oidc_issuer: types.WebAddress = ""
    oidc_client_id: Annotated[str, BeforeValidator(str.strip)] = ""
    oidc_client_secret: SecretStr = SecretStr("")

    keep_inbox_minutes: Annotated[int, Field(ge=10, le=525_600)] = 60
    keep_history_days: Annotated[int, Field(ge=1, le=36_500)] | None = None
    keep_evidence_minutes: Annotated[int, Field(ge=1, le=720)] = 10
    keep_deliveries_days: Annotated[int, Field(ge=1, le=36_500)] = 90

    token: SecretStr = SecretStr("")
    mqtt_password: SecretStr = SecretStr("")

    @property
    def mail_port(self) -> int:
        return self.smtp_port or {"starttls": 587, "tls": 465, "none": 25}[self.smtp_security]

    @model_validator(mode="after")
    def _workers_have_postgresql(self) -> Self:
        if self.redis_url and not self.database_url:
            raise ValueError("REDIS_URL: workers need PostgreSQL, so set DATABASE_URL as well")
        return self

    @model_validator(mode="after")
    def _single_sign_on_is_whole(self) -> Self:
        names = ("oidc_issuer", "oidc_client_id", "oidc_client_secret")
        missing = [name for name in names if not getattr(self, name)]
        if 0 < len(missing) < len(names):
            raise ValueError(f"PALLETWATCH_{missing[0].upper()}: single sign-on needs it")
        issuer = urlsplit(self.oidc_issuer)
        if issuer.scheme == "http" and issuer.hostname not in ("localhost", "127.0.0.1", "::1"):
            raise ValueError("PALLETWATCH_OIDC_ISSUER: must start with https://")
        return self

    @model_validator(mode="after")
    def _production_is_safe(self) -> Self:
        if not self.production:
            return self
        if not self.url.startswith("https://"):
            raise ValueError("PALLETWATCH_URL: production needs the site's https:// address")
        if "*" in self.hosts:
            raise ValueError("PALLETWATCH_HOSTS: production needs host names, not *")
        key = self.secret_key.get_secret_value()
        if key and (len(key) < 50 or len(set(key)) < 5 or key.startswith("django-insecure-")):
            raise ValueError("PALLETWATCH_SECRET_KEY: production needs 50 random characters")
        return self


NAMES = tuple(str(field.alias) for field in Environment.model_fields.values())


def read(variables: Mapping[str, str] = os.environ) -> Environment:
    """The error names each bad setting, and never repeats a value: it may hold a password."""
    given = {name: variables[name] for name in NAMES if variables.get(name, "").strip()}
    for name, value in given.items():
        if len(value) > MAX_VALUE_CHARS:
            raise InputError(f"{name}: holds at most {MAX_VALUE_CHARS:,} characters.")
    try:
        return Environment.model_validate(given)
    except ValidationError as error:
        lines = []
        for fault in error.errors():
            cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "must")
            lines.append(": ".join([*map(str, fault["loc"][:1]), cause.rstrip(".") + "."]))
        raise InputError("\n".join(lines)) from None


def read_own() -> Environment:
    """Without the services, which a command that needs none may find set for another program."""
    return read({name: value for name, value in os.environ.items() if name not in SERVICES})


def default_data_dir() -> Path:
    return platformdirs.user_data_path("palletwatch", appauthor=False)


def data_dir() -> Path:
    path = read_own().data or default_data_dir()
    try:
        path = path.expanduser().resolve()
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"PALLETWATCH_DATA: cannot use {path}: {error.strerror}.") from error
    except RuntimeError as error:
        raise InputError(f"PALLETWATCH_DATA: cannot use {path}: {error}") from error
    if not os.access(path, os.W_OK):
        raise InputError(f"PALLETWATCH_DATA: cannot write to {path}.")
    return path


def kept_secret(path: Path) -> str:
    """A random secret, made on first use and kept in a file that only its owner can read."""
    with FileLock(f"{path}.lock"):
        if not path.exists() or not path.stat().st_size:
            path.touch(mode=0o600)
            path.write_text(secrets.token_urlsafe(48))
        return path.read_text().strip()
