"""A folder for each kind of part. `base` has the protocol that they share, and `registry` lists them."""
