from django.urls import include, path

urlpatterns = [
    path("api/v1/", include("palletwatch.api")),
    path("", include("hardware.api.find3")),
    path("", include("hardware.api.omlox")),
    path("", include("palletwatch.live.urls")),
    path("", include("palletwatch.pages")),
]
