from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_safe

from warehouse.access import Rights
from warehouse.audit.context import MAX_REASON_CHARS
from warehouse.models import Role, User, Warehouse


@require_safe
@ensure_csrf_cookie
def live_map(request: HttpRequest, warehouse_id: int) -> HttpResponse:
    assert isinstance(request.user, User)
    rights = Rights(request.user)
    if not rights.has(Role.VIEWER, warehouse_id):
        raise Http404
    if set(rights.roles.values()) == {Role.VIEWER} and not rights.administers_site:
        # Renews a wall display's session. One that can change anything still runs out.
        request.session.modified = True
    warehouse = Warehouse.objects.get(pk=warehouse_id)
    context = {"warehouse": warehouse, "max_comment_chars": MAX_REASON_CHARS}
    return render(request, "live/map.html", context)
