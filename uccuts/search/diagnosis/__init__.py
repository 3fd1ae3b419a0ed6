"""Why an instance has no schedule, in the user's terms."""

from uccuts.search.diagnosis.quick import quick_reason
from uccuts.search.diagnosis.relaxed import least_violation

__all__ = ["least_violation", "quick_reason"]
