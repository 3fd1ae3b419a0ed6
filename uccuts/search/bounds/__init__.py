"""Proving bounds. Nothing here guesses."""
