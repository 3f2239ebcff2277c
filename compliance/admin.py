from django.contrib import admin

from compliance.models import Alarm, Rule
from warehouse.admin import AuditedAdmin, ReadOnlyAdmin

admin.site.register(Rule, AuditedAdmin)
admin.site.register(Alarm, ReadOnlyAdmin)
