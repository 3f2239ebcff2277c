from django.contrib import admin

from tracking.models import Beacon, Installation, Tag, TagBinding
from warehouse.admin import AuditedAdmin

admin.site.register([Installation, Beacon, Tag, TagBinding], AuditedAdmin)
