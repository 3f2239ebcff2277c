"""What the quantity findings say."""

from decimal import Decimal

from compliance.contract import Status, Total, UnitSystem
from compliance.rules.allowable.pools import SI_PER_UNIT, Pool
from compliance.rules.figures import rounded, rounded_apart, rounded_up

QUESTIONS = {
    "refine": (
        Status.WARNING,
        "is classed too coarsely, so it is held to the limit of every class that it might be",
        "Refine its hazard class from the safety data sheet, as in flammable IB or oxidizer 2.",
    ),
    "state": (
        Status.POSSIBLE,
        "has no physical state, and the limits differ by state",
        "Enter whether it is a solid, a liquid or a gas.",
    ),
    "misfit": (
        Status.POSSIBLE,
        "has a hazard class for which the table has no limit in that state and unit",
        "Correct its state or its hazard class, or give a gas in ft3 or m3.",
    ),
    "measure": (
        Status.POSSIBLE,
        "cannot be counted, because its quantity does not convert to the unit of its limit",
        "Enter its density. Give a gas in ft3 or m3 at 70 F and 1 atm, or by weight if liquefied.",
    ),
}
_METRIC = {"gal": "L", "lb": "kg", "ft3": "m3"}


def uncounted(total: Total) -> list[str]:
    return [key for key, share in total.shares.items() if share.unmeasured or share.doubtful]


def explain(pool: Pool, total: Total, status: Status, units: UnitSystem) -> tuple[str, str]:
    """The message and the remedy."""
    unit = pool.cell.unit

    def text(amount: Decimal) -> str:
        if units is UnitSystem.US or not amount:
            return f"{amount:,f} {unit}"
        metric = rounded(amount * SI_PER_UNIT[unit] / SI_PER_UNIT[_METRIC[unit]], 2)
        return f"{amount:,f} {unit} ({metric:,f} {_METRIC[unit]})"

    exact = total.certain / SI_PER_UNIT[unit]
    measured, limit = rounded_apart(exact, pool.limit, 3)
    allowed = f"at most {text(limit)}" if limit else "none"
    message = f"{text(measured)} is counted; {allowed} is allowed: {pool.basis}."
    if pallets := sorted(uncounted(total)):
        doubtful = rounded_up(total.doubtful / SI_PER_UNIT[unit], 2)
        known = not any(total.shares[pallet].unmeasured for pallet in pallets)
        rest = f" and {len(pallets) - 5:,} more" if len(pallets) > 5 else ""
        message += (
            f" {f'Another {text(doubtful)}' if known else 'An unknown amount'} may count, "
            f"on {', '.join(pallets[:5])}{rest}."
        )
    if status is Status.VIOLATION:
        excess = text(rounded_up(exact - pool.limit, 2))
        return message, f"Move at least {excess} out of this control area."
    if status is Status.WARNING:
        return message, f"Take in no more than {text(rounded(pool.limit - exact, 2))} here."
    return message, (
        "Refine the class of what may count, and complete its state, quantity, "
        "container size, height and place."
    )
