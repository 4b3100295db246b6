"""A plan beside its scenarios."""
