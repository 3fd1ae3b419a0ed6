"""The independent check of a schedule. It shares no code with the formulations."""

from uccuts.verify.verifier import Verdict, Verifier, check, check_schedule

__all__ = ["Verdict", "Verifier", "check", "check_schedule"]
