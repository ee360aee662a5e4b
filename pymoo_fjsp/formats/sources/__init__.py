"""Bytes to text or to grids of cells. Nothing here knows of shops."""
