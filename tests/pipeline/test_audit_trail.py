def test_the_database_refuses_to_change_the_trail(stack):
    refusals = stack.python("""
        from django.db import DatabaseError, connection
        statements = ["UPDATE {} SET actor = 'x' WHERE sequence = 2", "DELETE FROM {}"]
        statements += ["TRUNCATE {}" if connection.vendor == "postgresql" else "DELETE FROM {}"]
        for statement in statements:
            try:
                connection.cursor().execute(statement.format("warehouse_auditentry"))
            except DatabaseError as error:
                print(error)
    """)
    assert refusals.count("the audit trail is append-only") == 3


def test_verify_names_an_entry_altered_behind_the_guards(stack):
    def set_actor(actor):
        stack.python(f"""
            from django.db import connection
            from warehouse.audit import guards
            from warehouse.models import AuditEntry
            guards.remove(connection)
            AuditEntry.objects.filter(sequence=3).update(actor={actor!r})
            guards.install(connection)
        """)

    set_actor("mallory")
    done = stack.command("audit", "verify")
    set_actor("Palletwatch")
    assert (done.returncode, done.stdout) == (1, "Entry 3 was altered.\n")
