"""What-if questions for the rule engine, and reservations. See docs/reference/put-away.md."""

from compliance.advice.asking import Answer, ask, reserve
from compliance.advice.bays import Bay
from compliance.advice.inquiry import Inquiry, Offer
from compliance.advice.service import delivery, inquire
from compliance.advice.trial import Placing
from compliance.advice.verdict import Verdict

__all__ = [
    "Answer",
    "Bay",
    "Inquiry",
    "Offer",
    "Placing",
    "Verdict",
    "ask",
    "delivery",
    "inquire",
    "reserve",
]
