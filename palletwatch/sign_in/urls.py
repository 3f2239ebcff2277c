from django.urls import path

from palletwatch.sign_in import joining, resetting, single_sign_on

urlpatterns = [
    path("password/reset/", resetting.ask, name="password-reset"),
    path(
        "password/reset/<uidb64>/<token>/",
        resetting.SetPassword.as_view(),
        name="password-reset-confirm",
    ),
    path("invitation/<str:key>/", joining.accept, name="invitation-accept"),
    path("sso/", single_sign_on.start, name="sso-start"),
    path("sso/return/", single_sign_on.finish, name="sso-return"),
]
