"""A module for each layout."""
