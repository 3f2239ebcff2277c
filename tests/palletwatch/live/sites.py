"""A warehouse of a test's own on a running stack, with a signed-in user."""

import json
import secrets
import textwrap


class Site:
    """`setup` and `run` take code that sees the factories, `hall` and `user`."""

    def __init__(self, stack, setup="", role="officer", **warehouse_values):
        self.stack = stack
        self.username, self.password = f"kim-{secrets.token_hex(3)}", secrets.token_urlsafe()
        made = self._python(
            f"""
            from django.test import Client
            hall = make_warehouse("Hall {secrets.token_hex(3)}", **{warehouse_values!r})
            user = make_user({self.username!r}, hall, {role!r}, password={self.password!r})
            client = Client()
            client.force_login(user)
            """,
            setup,
            "import json; print(json.dumps([hall.pk, client.session.session_key]))",
        )
        self.id, self.session_key = json.loads(made)
        self.url = f"{stack.url}/w/{self.id}/"

    def run(self, code):
        found = f"""
            hall = Warehouse.objects.get(pk={self.id})
            user = User.objects.get(username={self.username!r})
        """
        return self._python(found, code)

    def _python(self, *parts):
        code = "\n".join(map(textwrap.dedent, parts))
        # In one transaction, so that the judge never sees a pallet that is half made.
        return self.stack.python(
            "from tests.factories import *\nfrom django.db import transaction\n"
            f"with transaction.atomic():\n{textwrap.indent(code, '    ')}"
        )
