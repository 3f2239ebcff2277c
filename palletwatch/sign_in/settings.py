"""The Django settings for signing in that no environment changes."""

from datetime import timedelta

AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
PASSWORD_RESET_TIMEOUT = 3600

# The pair, and neither alone. By address, one stranger would lock out all who share a proxy;
# by name, anyone could lock a safety officer out from anywhere.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = True
AXES_CLIENT_IP_CALLABLE = "palletwatch.sign_in.throttling.client_address"
AXES_LOCKOUT_CALLABLE = "palletwatch.sign_in.throttling.locked_out"
AXES_SENSITIVE_PARAMETERS: list[str] = []  # the log says who is locked out; never the password
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False
