"""Why an instance has no schedule, in the user's terms."""

from uccuts.search.diagnosis.quick import quick_reason

__all__ = ["quick_reason"]
