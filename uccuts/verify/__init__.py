"""The independent check of a schedule. It shares no code with the formulations."""

from uccuts.verify.results import check
from uccuts.verify.verifier import Verdict, Verifier, check_schedule

__all__ = ["Verdict", "Verifier", "check", "check_schedule"]
