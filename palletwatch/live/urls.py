from django.urls import path

from palletwatch.live.views import live_map

urlpatterns = [path("w/<int:warehouse_id>/", live_map, name="live-map")]
