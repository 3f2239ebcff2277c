from django.contrib import admin

from hardware.models import Connection
from hardware.pages.passwords import BrokerPasswordForm
from warehouse.admin import AuditedAdmin
from warehouse.pages.forms import AuditedForm


class ConnectionAdminForm(BrokerPasswordForm, AuditedForm):
    pass


admin.site.register(Connection, AuditedAdmin, form=ConnectionAdminForm)
