"""The ant colony of the published method."""
