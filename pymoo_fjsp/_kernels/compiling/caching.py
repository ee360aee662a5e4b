"""Gives each compiled variant of a kernel a cache file of its own.

numba numbers the files by what its index holds, and takes no lock. Two processes that compile the
plain and the floor variant at once would both pick the first, and later load each other's code.
"""

import hashlib
from typing import Any

from numba.core.caching import IndexDataCacheFile


class _FilesByKey(IndexDataCacheFile):
    def save(self, key: Any, data: Any) -> None:
        """Two processes may still overwrite each other's index, which only costs a compile."""
        name = self._data_name(int(hashlib.sha256(repr(key).encode()).hexdigest()[:12], 16))
        self._save_data(name, data)
        self._save_index(self._load_index() | {key: name})


def with_files_by_key(dispatcher: Any) -> Any:
    files = getattr(getattr(dispatcher, "_cache", None), "_cache_file", None)
    if type(files) is IndexDataCacheFile:  # not where compiling is switched off
        files.__class__ = _FilesByKey
    return dispatcher
