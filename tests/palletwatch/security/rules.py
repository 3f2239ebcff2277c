"""Who may use each route. A route is known by its name or, without one, by its pattern.

The addresses point into one warehouse. The outsider administers another, and the newcomer has
no role at all. This table is the intent, so it asks the product nothing.
"""

from typing import NamedTuple

from tests.palletwatch.security.visitors import DEVICES

NOBODY = frozenset()
SITE = frozenset({"site"})
ADMINISTRATOR = SITE | {"administrator"}
OFFICER = ADMINISTRATOR | {"officer"}
DRIVER = OFFICER | {"driver"}
VIEWER = DRIVER | {"viewer"}
SIGNED_IN = VIEWER | {"outsider", "newcomer"}
ANY_OFFICER = OFFICER | {"outsider"}
ANY_VIEWER = VIEWER | {"outsider"}

API_SITE, API_ADMINISTRATOR, API_OFFICER, API_DRIVER = (
    people | {"write token"} for people in (SITE, ADMINISTRATOR, OFFICER, DRIVER)
)
API_VIEWER = VIEWER | {"write token", "read token", "viewer's write token"}
API_ELSEWHERE = frozenset({"outsider", "other warehouse's token"})
API_ANYONE = API_VIEWER | API_ELSEWHERE | {"newcomer"}

EVERYONE = API_ANYONE | {"anonymous", "metrics token", *DEVICES}


class Rule(NamedTuple):
    read: frozenset  # by GET
    change: frozenset | None = None  # by any other method. None: it changes nothing, for anyone


RULES = {}


def allow(routes, read, change=None):
    for route in routes.split():
        assert route not in RULES, route
        RULES[route] = Rule(read, change)


def form(routes, people):
    allow(routes, people, people)


def kept_by(editors, kinds):
    for kind in kinds.split():
        allow(f"{kind}-list {kind}-detail", VIEWER)
        form(f"{kind}-add {kind}-edit {kind}-delete", editors)


# Without a sign-in
allow("healthz api/v1/", EVERYONE)
form("login admin:login password-reset password-reset-confirm", EVERYONE)
allow("sso-start sso-return first-run", NOBODY)  # not set up, and over; each has its own tests
allow("metrics", frozenset({"metrics token"}))

# One's own account
allow("home apitoken-list warehouse-list api-docs", SIGNED_IN)
form("password-change apitoken-add", SIGNED_IN)
allow("logout", NOBODY, SIGNED_IN)
form("apitoken-revoke", ADMINISTRATOR)  # of an ingest token

# What all warehouses share
allow("user-list user-detail", SITE)
form("user-add user-edit warehouse-add warehouse-import", SITE)
allow("material-list hazardclass-list component-list", SIGNED_IN)
allow("material-detail material-sheet hazardclass-detail component-detail", ANY_VIEWER)
form("hazardclass-add hazardclass-edit hazardclass-delete", SITE)
form("material-add material-starter component-add", ANY_OFFICER)
form("material-edit material-delete material-confirm material-attach", OFFICER)  # it is held here
form("component-edit component-delete", OFFICER)

# The floor and the hardware
allow("warehouse-detail live-map health replay replay-moment layout-plan layout-sheet", VIEWER)
form("warehouse-edit warehouse-delete", ADMINISTRATOR)
kept_by(ADMINISTRATOR, "zone wall rack slot vehicle installation beacon tag connection")
kept_by(ADMINISTRATOR, "calibration survey")
allow("connectionhealth-list beaconhealth-list taghealth-list stranger-list", VIEWER)
allow("layout-site-file layout-beacon-file study-result study-csv job-state", ADMINISTRATOR)
allow("connection-raw layout-editor", ADMINISTRATOR)
form(
    """layout-draft layout-conflicts layout-publish layout-discard layout-heat layout-propose
    layout-study layout-survey layout-periods layout-files layout-plan-upload job-cancel
    calibration-collect calibration-apply calibration-withdraw survey-collect survey-apply
    survey-withdraw connection-token stranger-adopt stranger-ignore""",
    ADMINISTRATOR,
)

# Roles and notifications
allow("membership-list membership-detail destination-list destination-detail", ADMINISTRATOR)
allow("delivery-list delivery-detail", ADMINISTRATOR)
allow("invitation-list", ADMINISTRATOR)
form("invitation-add invitation-withdraw", ADMINISTRATOR)
allow("invitation-accept", NOBODY)  # without its key; it has its own tests
form("membership-add membership-edit membership-delete delivery-again", ADMINISTRATOR)
form("destination-add destination-edit destination-delete destination-test", ADMINISTRATOR)

# Stock
kept_by(OFFICER, "pallet tagbinding")
form("pallet-move pallet-depart pallet-put-away inventory-import tagbinding-scan", OFFICER)
allow("stockevent-list pallet-where delivery-where reconciliation review-list", VIEWER)
allow("search", VIEWER)
allow("review-detail", VIEWER, OFFICER)
form("vehicle-choose vehicle-drive vehicle-forks", DRIVER)

# Rules, alarms and the record
kept_by(OFFICER, "rule reportschedule")
allow("checklist pack-list alarm-list alarm-detail exemption-list exemption-detail", VIEWER)
form(
    """pack-change rule-restore alarm-acknowledge alarm-shelve alarm-unshelve alarm-assign
    alarm-note alarm-correct alarm-exempt exemption-add exemption-revoke""",
    OFFICER,
)
allow(
    """reports report-compliance report-quantities report-hmis report-fire-brigade
    report-tier-two report-incident keptreport-list keptreport-detail
    auditentry-list auditentry-detail auditentry-verify""",
    VIEWER,
)

# The Django admin: these routes of its own, and five for each model
allow("admin:index admin:app_list admin:jsi18n admin:password_change_done", SITE)
form("admin:password_change", SITE)
allow("admin:logout", NOBODY, SITE)
allow("admin:autocomplete admin:view_on_site admin/(?P<url>.*)$", NOBODY)


def in_admin(app, models, add=SITE, change=SITE, delete=SITE):
    for model in models.split():
        name = f"admin:{app}_{model}"
        allow(f"{name}_changelist {name}_history admin/{app}/{model}/<path:object_id>/", SITE)
        form(f"{name}_add", add)
        allow(f"{name}_change", SITE, change)
        form(f"{name}_delete", delete)


in_admin("warehouse", "warehouse zone wall rack slot vehicle component hazardclass material")
in_admin("warehouse", "pallet palletline membership")
in_admin("warehouse", "user apitoken", add=NOBODY, delete=NOBODY)
in_admin("warehouse", "auditentry", NOBODY, NOBODY, NOBODY)
in_admin("tracking", "installation beacon tag tagbinding")
in_admin("hardware", "connection")
in_admin("compliance", "rule")
in_admin("compliance", "alarm", NOBODY, NOBODY, NOBODY)


def in_api(editors, kinds):
    """Anyone may ask for a list, and finds in it only what is theirs."""
    for kind in kinds.split():
        allow(f"api-{kind}-list", API_ANYONE, editors)
        allow(f"api-{kind}-detail", API_VIEWER, editors)


in_api(API_ADMINISTRATOR, "zones walls racks slots vehicles installations beacons tags connections")
in_api(API_OFFICER, "pallets tag-bindings rules")
in_api(None, "whereabouts whereabouts-history events reviews alarms audit")
allow("api-root api-schema api-alarms-groups api-epcis-events", API_ANYONE)
allow("api-warehouses-list api-hazard-classes-list", API_ANYONE, API_SITE)
allow("api-warehouses-detail", API_VIEWER, API_ADMINISTRATOR)
allow("api-hazard-classes-detail", API_VIEWER | API_ELSEWHERE, API_SITE)
allow("api-materials-list", API_ANYONE, API_OFFICER | API_ELSEWHERE)
allow("api-materials-detail", API_VIEWER | API_ELSEWHERE, API_OFFICER)
allow("api-exemptions-list", API_ANYONE, API_OFFICER)
allow("api-status api-installations-wake-set api-exemptions-detail", API_VIEWER)
allow(
    """api-pallets-place api-reviews-resolve api-exemptions-revoke api-alarms-acknowledge
    api-alarms-assign api-alarms-correct api-alarms-note api-alarms-shelve api-alarms-unshelve""",
    NOBODY,
    API_OFFICER,
)
allow("api-reports", NOBODY, API_DRIVER)
allow("api-connections-token", NOBODY, API_ADMINISTRATOR)

WMS = "api/v1/warehouses/<int:pk>/"
for message in ("materials", "receipts", "quantities", "moves", "shipments"):
    allow(f"{WMS}inbound/{message}/", NOBODY, API_OFFICER)
allow(f"{WMS}stock/", API_VIEWER)
allow(f"{WMS}put-away/ {WMS}reconciliation/", NOBODY, API_VIEWER)  # questions with a body
allow(f"{WMS}reservations/", API_VIEWER, API_OFFICER)
allow(f"{WMS}reservations/<int:reservation>/", NOBODY, API_OFFICER)

# Readings
FIND3_IN_PATH = "^find3/(?P<token>[^/]+)/(?P<route>.*)$"
FIND3_AS_FAMILY = "^(?P<route>data|passive|track|learn|now|ping)/?$"
OMLOX = "^omlox/v2/providers/(?:locations|[^/]+/location)/?$"
allow("api-ingest", NOBODY, frozenset({"ingest token", "write token"}))
allow("api-gateway", NOBODY, frozenset({"gateway token", "write token"}))
allow(f"{FIND3_IN_PATH} {FIND3_AS_FAMILY}", NOBODY, frozenset({"find3 token"}))
allow(OMLOX, NOBODY, frozenset({"omlox token"}))

SOCKETS = {"w/<int:warehouse_id>/live/": VIEWER, "": NOBODY}
