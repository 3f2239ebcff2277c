"""With no environment: one process on SQLite. DATABASE_URL and REDIS_URL switch to services."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
import django_stubs_ext

from palletwatch import logs
from palletwatch.api_settings import REST_FRAMEWORK, SPECTACULAR_SETTINGS  # noqa: F401
from palletwatch.environment import data_dir, kept_secret, read
from palletwatch.sign_in.settings import *  # noqa: F403

django_stubs_ext.monkeypatch()

PACKAGE_DIR = Path(__file__).parent
ENVIRONMENT = read()
READ_ENVIRONMENT = read  # for the apps, which may not import this package
DATA_DIR = data_dir()
DATABASE_URL = ENVIRONMENT.database_url
REDIS_URL = ENVIRONMENT.redis_url

SECRET_KEY = ENVIRONMENT.secret_key.get_secret_value() or kept_secret(DATA_DIR / "secret-key")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *ENVIRONMENT.hosts]

if ENVIRONMENT.production:
    # Whether a request came by HTTPS, and from whom, is settled in `palletwatch.server`.
    SECURE_SSL_HOST = urlsplit(ENVIRONMENT.url).netloc.lower().removesuffix(":443")
    ALLOWED_HOSTS.append(re.sub(r":\d*$", "", SECURE_SSL_HOST))
    CSRF_TRUSTED_ORIGINS = [f"https://{SECURE_SSL_HOST}"]
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "palletwatch",
    "warehouse",
    "tracking",
    "hardware",
    "compliance",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_bootstrap5",
    "django_filters",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "js_lib_bootstrap5",
    "js_lib_leaflet",
    "rest_framework",
    "servestatic",
]

MIDDLEWARE = [
    "palletwatch.content_policy.add_policy",
    "django.middleware.security.SecurityMiddleware",
    "servestatic.middleware.ServeStaticMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "warehouse.audit.middleware.attribute_changes",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
    "palletwatch.unavailable.AnswerUnavailable",
]

ROOT_URLCONF = "palletwatch.urls"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A wheel holds the templates inside the package; a checkout holds them beside it.
        "DIRS": [
            PACKAGE_DIR / "templates"
            if (PACKAGE_DIR / "templates").is_dir()
            else PACKAGE_DIR.parent / "templates"
        ],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "palletwatch.navigation.context",
            ],
        },
    },
]

DATABASES: dict[str, Any]
if DATABASE_URL:
    DATABASES = {"default": dj_database_url.parse(DATABASE_URL)}
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_DIR / "palletwatch.sqlite3",
            "OPTIONS": {
                "init_command": "PRAGMA journal_mode=WAL",
                # A deferred transaction that turns to writing fails at once instead of waiting.
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
            },
        }
    }

CHANNEL_LAYERS: dict[str, Any]
if REDIS_URL:
    CHANNEL_LAYERS = {
        "default": {
            "BACKEND": "channels_redis.core.RedisChannelLayer",
            # The layer blocks on a read for 5 s, which is also the client's default time-out.
            "CONFIG": {"hosts": [{"address": REDIS_URL, "socket_timeout": 30}]},
        }
    }
else:
    CHANNEL_LAYERS = {"default": {"BACKEND": "channels.layers.InMemoryChannelLayer"}}

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "warehouse.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"

TIME_ZONE = "UTC"
USE_I18N = False

STATIC_URL = "/static/"
# Served from the installed packages, so that there is no collectstatic step.
SERVESTATIC_USE_FINDERS = True

LOGGING = logs.configuration(ENVIRONMENT.log_format, ENVIRONMENT.log_level)

BOOTSTRAP5 = {"set_placeholder": False}

# Reports say when monitoring is impaired, which only this package can tell.
MONITORING_PROBLEMS = "palletwatch.health.problems"
