"""The Lagrangian dual of unit commitment, maximised by column generation. docs/methods.md has the equations.

    dual        the dual function: multipliers in, a lower bound and each subproblem's best schedule out
    master      the Dantzig-Wolfe master over the schedules so far, under a logarithmic `barrier`
    sets        its convexity sets: a group of units, or the modes of a plant together
    coupling    the linear algebra of its Newton step
    generation  the loop between the two, which also adds the line limits that are violated
    separation  mixed-integer rounding cuts (`mir`) against the master's fractional solution
    solution    what the search takes from all this; `transfer` rewrites the cuts for its models
    multipliers the multipliers by name, for the windows of a simulation

It needs no LP solver. The master knows of the parts only what `components.subproblem.Subproblem` says. The
first multipliers, the cuts and the reduced costs also use the thermal units' own data.
"""
