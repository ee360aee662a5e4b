"""Local search on the disjunctive graph and on the choice of machines."""
