"""What-if questions, put to the rule engine. They change nothing. See docs/put-away.md."""

from compliance.advice.bays import Bay
from compliance.advice.inquiry import Inquiry, Offer, Placing
from compliance.advice.service import delivery, inquire
from compliance.advice.verdict import Verdict

__all__ = ["Bay", "Inquiry", "Offer", "Placing", "Verdict", "delivery", "inquire"]
