"""The address of every page."""

from django.contrib import admin
from django.contrib.auth.views import LogoutView, PasswordChangeView
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse_lazy

from compliance.pages import (
    advice,
    alarms,
    audit,
    exemptions,
    handling,
    put_away,
    reconciliation,
    reports,
    rules,
    schedules,
)
from compliance.pages import packs as pack_pages
from hardware.contract import drivers
from hardware.pages import adoption, collecting, connections, devices, raw_lines
from palletwatch import checklist, editor, health_pages, installation_sheet, pallet_story, search
from palletwatch.driving import pages as driving
from palletwatch.replay import pages as replay
from palletwatch.sign_in import inviting
from tracking.importing import BeaconImporter
from tracking.pages import (
    beacon_periods,
    beacon_survey,
    calibrations,
    installations,
    layout_conflicts,
    layout_drafts,
    layout_files,
    plan_images,
    planner,
    reviews,
    scanning,
    study,
    surveys,
    tags,
)
from warehouse.importing import Importer
from warehouse.importing.inventory import InventoryImporter
from warehouse.importing.materials import MaterialImporter
from warehouse.importing.slots import SlotImporter
from warehouse.pages import (
    components,
    destinations,
    events,
    jobs,
    material_actions,
    materials,
    pallets,
    people,
    site,
    tokens,
)
from warehouse.pages.importing import import_page
from warehouse.pages.visit import View, Visit, page


class ChangePassword(SuccessMessageMixin, PasswordChangeView):
    template_name = "pages/form.html"
    title = "Change your password"
    success_url = reverse_lazy("home")
    success_message = "Your password is changed."


def home(visit: Visit) -> HttpResponse:
    return redirect(visit.url("live-map")) if visit.current else visit.render("pages/welcome.html")


MODEL_PAGES = [
    schedules.schedules,
    *(site.warehouses, site.zones, site.walls, site.racks, site.slots, site.vehicles),
    *(materials.materials, materials.hazard_classes),
    components.components,
    pallet_story.pages,
    *(people.users, people.memberships),
    *(installations.installations, installations.beacons, tags.tags, tags.bindings),
    connections.connections,
    destinations.destinations,
    *(calibrations.calibrations, surveys.surveys),
    rules.rules,
]

IMPORTERS: list[type[Importer]] = [
    InventoryImporter,
    MaterialImporter,
    SlotImporter,
    BeaconImporter,
]

_IN_WAREHOUSE: list[tuple[str, View, str]] = [
    ("pallets/<int:pk>/move/", pallets.move, "pallet-move"),
    ("pallets/<int:pk>/depart/", pallets.depart, "pallet-depart"),
    ("pallets/<int:pk>/where/", put_away.for_pallet, "pallet-where"),
    ("pallets/<int:pk>/put-away/", advice.put_away, "pallet-put-away"),
    ("events/", events.show_list, "stockevent-list"),
    ("search/", search.show, "search"),
    ("put-away/", put_away.for_delivery, "delivery-where"),
    ("reconciliation/", reconciliation.show, "reconciliation"),
    ("import/", import_page(IMPORTERS), "inventory-import"),
    ("connections/<int:pk>/token/", connections.issue_token, "connection-token"),
    ("layout/", editor.show, "layout-editor"),
    ("layout/draft/", layout_drafts.draft, "layout-draft"),
    ("layout/conflicts/", layout_conflicts.settle, "layout-conflicts"),
    ("layout/publish/", layout_drafts.publish, "layout-publish"),
    ("layout/discard/", layout_drafts.discard, "layout-discard"),
    *planner.routes(drivers),
    ("layout/study/", study.start_page(drivers), "layout-study"),
    ("layout/study/<int:pk>/", study.show, "study-result"),
    ("layout/study/<int:pk>/csv/", study.download, "study-csv"),
    ("layout/survey/", beacon_survey.show, "layout-survey"),
    ("layout/sheet/", installation_sheet.show, "layout-sheet"),
    ("layout/periods/", beacon_periods.show, "layout-periods"),
    ("reviews/", reviews.show_list, "review-list"),
    ("reviews/<int:pk>/", reviews.show, "review-detail"),
    ("scan/", scanning.scan, "tagbinding-scan"),
    ("calibrations/collect/", collecting.ranges.show, "calibration-collect"),
    ("calibrations/<int:pk>/apply/", calibrations.apply, "calibration-apply"),
    ("calibrations/<int:pk>/withdraw/", calibrations.calibrations.withdraw, "calibration-withdraw"),
    ("surveys/collect/", collecting.levels.show, "survey-collect"),
    ("surveys/<int:pk>/apply/", surveys.surveys.switch, "survey-apply"),
    ("surveys/<int:pk>/withdraw/", surveys.surveys.withdraw, "survey-withdraw"),
    ("connections/<int:pk>/raw/", raw_lines.show, "connection-raw"),
    ("devices/", devices.connections, "connectionhealth-list"),
    ("devices/beacons/", devices.beacons, "beaconhealth-list"),
    ("devices/tags/", devices.tags, "taghealth-list"),
    ("devices/unknown/", adoption.show_list, "stranger-list"),
    ("devices/unknown/<int:pk>/adopt/", adoption.adopt, "stranger-adopt"),
    ("devices/unknown/<int:pk>/ignore/", adoption.ignore, "stranger-ignore"),
    ("packs/", pack_pages.show_list, "pack-list"),
    ("packs/change/", pack_pages.change, "pack-change"),
    ("rules/restore/", rules.restore_pack, "rule-restore"),
    ("alarms/", alarms.show_list, "alarm-list"),
    ("alarms/<int:pk>/", alarms.show, "alarm-detail"),
    ("alarms/<int:pk>/acknowledge/", handling.acknowledge, "alarm-acknowledge"),
    ("alarms/<int:pk>/shelve/", handling.shelve, "alarm-shelve"),
    ("alarms/<int:pk>/unshelve/", handling.unshelve, "alarm-unshelve"),
    ("alarms/<int:pk>/assign/", handling.assign, "alarm-assign"),
    ("alarms/<int:pk>/note/", handling.note, "alarm-note"),
    ("alarms/<int:pk>/correct/", handling.correct, "alarm-correct"),
    ("alarms/<int:pk>/exempt/", exemptions.add_for_alarm, "alarm-exempt"),
    ("exemptions/", exemptions.show_list, "exemption-list"),
    ("exemptions/add/", exemptions.add, "exemption-add"),
    ("exemptions/<int:pk>/", exemptions.show, "exemption-detail"),
    ("exemptions/<int:pk>/revoke/", exemptions.revoke, "exemption-revoke"),
    *reports.routes(),
    ("kept-reports/", schedules.show_kept, "keptreport-list"),
    ("kept-reports/<int:pk>/", schedules.download_kept, "keptreport-detail"),
    ("audit/", audit.show_list, "auditentry-list"),
    ("audit/<int:pk>/", audit.show, "auditentry-detail"),
    ("audit/verify/", audit.verify, "auditentry-verify"),
    ("destinations/<int:pk>/test/", destinations.send_test, "destination-test"),
    ("deliveries/", destinations.show_log, "delivery-list"),
    ("deliveries/<int:pk>/", destinations.show_delivery, "delivery-detail"),
    ("deliveries/<int:pk>/again/", destinations.redeliver, "delivery-again"),
    ("drive/", driving.choose, "vehicle-choose"),
    ("vehicles/<int:pk>/drive/", driving.show, "vehicle-drive"),
    ("vehicles/<int:pk>/forks/", driving.forks, "vehicle-forks"),
    ("layout/files/", layout_files.show, "layout-files"),
    ("layout/files/site/", layout_files.export_site, "layout-site-file"),
    ("layout/files/beacons/", layout_files.export_beacons, "layout-beacon-file"),
    ("layout/plan/", plan_images.upload, "layout-plan-upload"),
    ("layout/plan/<slug:sha256>/", plan_images.show, "layout-plan"),
    ("replay/", replay.show, "replay"),
    ("replay/moment/", replay.moment, "replay-moment"),
    ("jobs/<int:pk>/", jobs.state, "job-state"),
    ("jobs/<int:pk>/cancel/", jobs.cancel, "job-cancel"),
    ("invitations/", inviting.show_list, "invitation-list"),
    ("invitations/add/", inviting.add, "invitation-add"),
    ("invitations/<int:pk>/withdraw/", inviting.withdraw, "invitation-withdraw"),
    ("set-up/", checklist.show, "checklist"),
    ("health/", health_pages.show, "health"),
]

urlpatterns = [
    path("", page(home), name="home"),
    path("healthz", health_pages.healthz, name="healthz"),
    path("sign-in/", people.SignIn.as_view(), name="login"),
    path("sign-out/", LogoutView.as_view(), name="logout"),
    path("password/", ChangePassword.as_view(), name="password-change"),
    path("first-run/<str:key>/", people.first_run, name="first-run"),
    path("tokens/", page(tokens.show_list), name="apitoken-list"),
    path("tokens/add/", page(tokens.add), name="apitoken-add"),
    path("tokens/<int:pk>/revoke/", page(tokens.revoke), name="apitoken-revoke"),
    path("warehouses/import/", page(layout_files.new_warehouse), name="warehouse-import"),
    *material_actions.urls(),
    path("admin/", admin.site.urls),
    *(url for pages in MODEL_PAGES for url in pages.urls()),
    *(
        path(f"w/<int:warehouse_id>/{to}", page(view), name=name)
        for to, view, name in _IN_WAREHOUSE
    ),
]
