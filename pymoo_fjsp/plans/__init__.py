"""Schedules: their values, the rules that they break, and how their orders fare."""
