"""Every process logs to standard error, as text or as one JSON object a line."""

import json
import logging
import sys
import threading
from datetime import UTC, datetime
from typing import Any

# Below a warning, these write out webhooks' addresses and bodies, or cookies.
_INDISCREET = ("apprise", "httpcore", "httpx", "urllib3", "uvicorn", "websockets")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        at = datetime.fromtimestamp(record.created, UTC)
        entry = {
            "time": at.isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            "pid": record.process,
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry)


def configuration(form: str, level: str) -> dict[str, Any]:
    discreet = {"level": "ERROR" if level == "error" else "WARNING"}
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {
            "plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
            "json": {"()": JsonFormatter},
        },
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": form}},
        "root": {"handlers": ["stderr"], "level": level.upper()},
        "loggers": {
            "django.request": {"level": "ERROR"},
            "numba": {**discreet},
            **{name: {**discreet} for name in _INDISCREET},
        },
    }


def log_strays() -> None:
    """Warnings and uncaught exceptions, which Python would write as bare lines."""
    logger = logging.getLogger("palletwatch")

    def log(kind: Any, error: Any, traceback: Any, *_: Any) -> None:
        logger.critical("Uncaught exception", exc_info=(kind, error, traceback))

    logging.captureWarnings(True)
    sys.excepthook = log
    threading.excepthook = lambda fault: log(fault.exc_type, fault.exc_value, fault.exc_traceback)
