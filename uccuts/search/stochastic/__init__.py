"""Two-stage commitment. `method` has the steps, and docs/methods.md the equations.

averages    the scenarios' data as arrays, their means, and which scenarios may be merged into one
partition   clusters of scenarios, and how they are split
master      the shared commitment, with a dispatch for some clusters' means and Benders cuts for the rest
period_lp   one scenario's dispatch for a fractional commitment, from which those cuts come
stages      the jobs and models of single scenarios
benders     the cuts on one cluster's cost
evaluation  every scenario's dispatch for a whole commitment
warm_lp     one LP for many scenarios in turn
diagnosis   why no commitment serves them all
whole       the paper's formulations, on the extensive form
"""
