import json

import pytest
from click.testing import CliRunner

from palletwatch.cli import main

COLUMNS = (
    "pallet,material,hazards,state,quantity,unit,x (ft),y (ft),length (ft),width (ft),"
    "container_size,control_area,transport_class,storage_class"
)


def row(hazards, quantity=55, unit="gal", *, state="liquid", x=None, **cells):
    return {"hazards": hazards, "quantity": quantity, "unit": unit, "state": state, "x": x, **cells}


@pytest.fixture
def check(tmp_path):
    """The findings of `palletwatch check`. Loads are 4 ft square, and far apart unless placed."""

    def run(*rows, pack="ifc", sprinklered=True, warnings=False):
        lines = [COLUMNS]
        for index, given in enumerate(rows):
            x = 100 * (index + 1) if given["x"] is None else given["x"]
            cells = {"pallet": f"P{index}", "material": f"M{index}", "x (ft)": x, "y (ft)": 0}
            cells |= {"length (ft)": 4, "width (ft)": 4, **given}
            lines.append(",".join(str(cells.get(name, "")) for name in COLUMNS.split(",")))
        path = tmp_path / "stock.csv"
        path.write_text("\n".join(lines))
        options = ["--rules", pack, "--json", *["--sprinklered"] * sprinklered]
        result = CliRunner().invoke(main, ["check", str(path), *options])
        found = json.loads(result.stdout)["findings"]
        serious = [finding for finding in found if finding["status"] != "warning"]
        assert result.exit_code == bool(serious)
        return found if warnings else serious

    return run


def figures(findings):
    return [(f["status"], f["measured"], f["limit"], f["unit"]) for f in findings]
