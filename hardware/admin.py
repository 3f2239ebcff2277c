from django.contrib import admin

from hardware.models import Connection
from warehouse.admin import AuditedAdmin

admin.site.register(Connection, AuditedAdmin)
