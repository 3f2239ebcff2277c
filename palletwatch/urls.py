from django.urls import include, path

from palletwatch.metrics import metrics

handler500 = "palletwatch.unavailable.server_error"

urlpatterns = [
    path("metrics", metrics, name="metrics"),
    path("api/v1/", include("palletwatch.api")),
    path("", include("hardware.api.find3")),
    path("", include("hardware.api.omlox")),
    path("", include("palletwatch.live.urls")),
    path("", include("palletwatch.sign_in.urls")),
    path("", include("palletwatch.pages")),
]
