"""Layouts of the sheets beside the routing."""
