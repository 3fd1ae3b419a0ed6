"""The units of the paper's formulations: F1 with one binary, and F2 with two.

Each block of columns here is [..., unit, period].
"""
