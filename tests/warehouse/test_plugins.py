import pytest

from hardware.contract import Driver
from warehouse.errors import InputError
from warehouse.plugins import Registry


@pytest.fixture
def registry(tmp_path, monkeypatch):
    """With a package installed whose plugins are broken in every way."""
    info = tmp_path / "broken-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: broken\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[palletwatch.drivers]\nabsent = no_such_module:X\nexits = exits_on_import:X\n"
        "wrong = json:loads\nabstract = hardware.contract:Driver\n"
    )
    (tmp_path / "exits_on_import.py").write_text("raise SystemExit('no licence')")
    monkeypatch.syspath_prepend(tmp_path)
    return Registry("palletwatch.drivers", Driver)


def test_broken_plugins_are_listed_and_harm_no_other(registry):
    assert registry.failures.keys() == {"absent", "exits", "wrong", "abstract"}
    assert {"dwm1001", "json"} <= registry.loaded.keys()


def test_asking_for_a_broken_plugin_says_why(registry):
    with pytest.raises(InputError, match="'exits' failed to load: SystemExit: no licence"):
        registry.get("exits")
