"""Sampling, crossover, mutation and survival for the dual encoding."""

from pymoo_fjsp.operators.dual import *  # noqa: F403 - programs and pickles name this path
