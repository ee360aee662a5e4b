"""A module for each rule of a shop."""
