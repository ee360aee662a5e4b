"""Plans read back from tables with a row for each operation."""
