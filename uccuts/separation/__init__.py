"""All that separates cuts from one unit's point: the paper's families, `hull`, and the user's functions.

combined   several separators as one, and those that a formulation's options ask for
hull       exact separation from a unit's convex hull, by `nearest_point`
own        `Cut`, and the running of a user's function; `loading` finds one by name
checking   `check_separator`
"""
