"""Layouts of plain numbers."""
