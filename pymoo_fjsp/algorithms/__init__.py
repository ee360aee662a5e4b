"""The hybrid, its stages, and what to compare them with."""
