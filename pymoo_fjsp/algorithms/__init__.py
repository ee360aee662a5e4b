"""The hybrid, its stages, and pymoo's own algorithms set up for comparison."""
