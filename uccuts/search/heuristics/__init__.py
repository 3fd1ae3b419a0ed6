"""Everything that looks for schedules. It gets a `Job`, whose state has no way to raise the bound."""
