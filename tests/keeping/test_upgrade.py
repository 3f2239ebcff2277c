import pytest

from tests.keeping.carry_on import WORKING
from tests.keeping.sites import Site, assert_same

pytestmark = pytest.mark.slow


def test_the_released_data_migrates_whole_and_goes_on(tmp_path):
    site = Site.released(tmp_path / "site")
    with site.connect() as database:  # as if later rows had been deleted
        database.execute("UPDATE sqlite_sequence SET seq = seq + 1000 WHERE name LIKE 'ware%'")
        counters = dict(database.execute("SELECT name, seq FROM sqlite_sequence"))
    before = site.tables()
    site.migrate()

    after = site.tables()
    for table in ("auth_permission", "django_content_type"):  # new models add to these
        assert all(row in after[table] for row in before.pop(table))
    old_columns = {
        table: [{column: row[column] for column in rows[0]} for row in after[table]]
        for table, rows in before.items()
        if rows
    }
    assert_same(old_columns, {table: rows for table, rows in before.items() if rows})
    with site.connect() as database:
        reached = dict(database.execute("SELECT name, seq FROM sqlite_sequence"))
    assert [table for table, last in counters.items() if reached.get(table, 0) < last] == []
    assert before["warehouse_audithead"][0]["hash"] in site.succeed("audit", "verify")
    assert site.carry_on() == WORKING | {"new_pallet_id": 1175}
