"""Where setups break the triangle inequality."""

import numpy as np

_MOST_TRIPLES = 300_000_000  # about a second


def shortcuts(setups: np.ndarray) -> np.ndarray:
    """By table, class before and class passed through: the most setup time that the detour saves.

    For too many classes to search, the setup out of the detour is left out, which never says less.
    """
    n_classes = setups.shape[1]
    if setups.size * n_classes > _MOST_TRIPLES:
        return setups.max(axis=2, keepdims=True) - setups
    onward = [(setups - setups[:, None, via, :]).max(axis=2) for via in range(n_classes)]
    return np.stack(onward, axis=2) - setups
