"""The DC network: flows, outages, and the limits that a dispatch violates."""
