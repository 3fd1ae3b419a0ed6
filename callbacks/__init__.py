"""The hooks that solvers call at each node. Each is handed a separator and knows nothing else of ours."""
