"""The deadline, the threads, the best schedule and bound so far, and the result."""
