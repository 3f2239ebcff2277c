from django.urls import include, path

urlpatterns = [
    path("api/v1/", include("palletwatch.api")),
    path("", include("palletwatch.live.urls")),
    path("", include("palletwatch.pages")),
]
