"""Finding schedules. Nothing here proves a bound."""
