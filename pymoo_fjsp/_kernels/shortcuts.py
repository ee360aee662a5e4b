"""Where setups break the triangle inequality."""

import numpy as np

_MOST_TRIPLES = 300_000_000  # about a second


def shortcuts(setups: np.ndarray) -> np.ndarray:
    """By table and class: the most setup time saved by passing through that class.

    An operation shorter than this is a bridge: taking it out would push its neighbours apart.
    For too many classes to search, the table's longest setup stands in, which is never less.
    """
    n_classes = setups.shape[1]
    if setups.size * n_classes > _MOST_TRIPLES:
        return np.repeat(setups.max(axis=(1, 2))[:, None], n_classes, axis=1)
    savings = (
        (setups - setups[:, :, via, None] - setups[:, None, via, :]).max(axis=(1, 2))
        for via in range(n_classes)
    )
    return np.column_stack(list(savings))
