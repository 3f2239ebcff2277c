from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from warehouse.audit.context import attributed

Handler = Callable[[HttpRequest], HttpResponse]


def attribute_changes(get_response: Handler) -> Handler:
    """Credit whatever a request changes to the person who is signed in."""

    def middleware(request: HttpRequest) -> HttpResponse:
        route = "admin" if request.path_info.startswith("/admin/") else "page"
        with attributed(actor=request.user.get_username() or "(not signed in)", route=route):
            return get_response(request)

    return middleware
