"""From an earlier plan to the shop that is left, and what a new plan changes."""
