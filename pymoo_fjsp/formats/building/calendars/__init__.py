"""Rows of shifts and closures to a `Calendar` for each machine."""
