import json

import pytest

from compliance import packs
from tests.compliance.engine.loads import judged


@pytest.mark.parametrize("name", packs.pack_names())
def test_every_rule_of_a_pack_starts_and_cites_its_basis(name):
    specs = packs.load_pack(name)
    assert specs
    assert all(spec.citation for spec in specs)
    assert not judged(specs=specs).failures


def test_a_sheet_replaces_settings(monkeypatch, tmp_path):
    (tmp_path / "site.toml").write_text(
        'title = "t"\nversion = 1\nsummary = "s"\n'
        '[[rule]]\nkey = "k"\nname = "n"\nplugin = "quantity"\ncitation = "c"\n'
        "settings = { limit = 0.1 }\nsheet = { limit = 0.2 }\n"
    )
    monkeypatch.setattr(packs, "_FOLDER", tmp_path)
    assert json.dumps(packs.load_pack("site")[0].settings) == '{"limit": "0.1"}'
    assert packs.load_pack("site", for_sheet=True)[0].settings == {"limit": "0.2"}
