from decimal import Decimal

import pytest

from warehouse.errors import InputError
from warehouse.units import UnitSystem, volume_and_mass


def test_a_gallon_is_231_cubic_inches():
    assert volume_and_mass(Decimal(1), "gal", None) == (231 * Decimal("0.254") ** 3, None)


def test_weight_becomes_volume_only_through_a_density():
    assert volume_and_mass(Decimal(3), "t", None) == (None, 3000)
    assert volume_and_mass(Decimal(3), "t", Decimal(0)) == (None, 3000)
    assert volume_and_mass(Decimal(3), "t", Decimal("1.5")) == (2000, 3000)
    assert volume_and_mass(Decimal(500), "mL", Decimal("1.84")) == (Decimal("0.5"), Decimal("0.92"))


def test_no_quantity_is_not_zero():
    assert volume_and_mass(None, "", Decimal(1)) == (None, None)


def test_an_unlisted_unit_is_refused():
    with pytest.raises(InputError, match="'oz'"):
        volume_and_mass(Decimal(1), "oz", None)


def test_us_units():
    us = UnitSystem.US
    assert (us.length(6.096), us.metres(20)) == pytest.approx((20, 6.096))
    assert (us.volume(Decimal("3785.411784")), us.mass(Decimal("45.359237"))) == (1000, 100)
