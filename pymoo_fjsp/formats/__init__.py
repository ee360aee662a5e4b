"""Files to shops and schedules, and back."""

from pymoo_fjsp.formats.reader import read
from pymoo_fjsp.formats.writing.writer import write

__all__ = ["read", "write"]
