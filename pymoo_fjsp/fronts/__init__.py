"""Sets of trade-offs: dominance, picking, the plans of a result, and growth."""
