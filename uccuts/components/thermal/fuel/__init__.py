"""Fuels: their fields, what a unit burns, and the rows that measure it."""
