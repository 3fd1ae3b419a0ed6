"""The bound from prices on the rows that tie units together."""
