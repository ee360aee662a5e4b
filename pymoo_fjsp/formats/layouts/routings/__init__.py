"""Layouts of the table that holds the steps."""
