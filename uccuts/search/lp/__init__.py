"""The LP relaxation of a formulation, kept small and warm."""
