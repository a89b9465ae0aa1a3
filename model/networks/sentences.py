"""Ties in words, so that a person sees at once whether a file was read as it was meant."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.networks.graph import Network

_FIRST = "first ties"
_REMEMBERED = 50


def remember_first(network: Network, u: NDArray[Any], v: NDArray[Any], labels: Any) -> None:
    """Keep the first edges as they were listed, since those are what the user can look up."""
    network.cache[_FIRST] = [
        (labels[i], labels[j]) for i, j in zip(u[:_REMEMBERED], v[:_REMEMBERED], strict=True)
    ]


def tie_sentences(network: Network, most: int = 5) -> list[str]:
    """The first ties, such as "Ann sees Bob": in the file's order, where that is known."""
    attention = network.attention()
    listed = network.cache.get(_FIRST, [])
    pairs: list[Any] = (
        network.locate(end for pair in listed for end in pair).reshape(-1, 2).tolist()
    )
    stored = np.arange(min(attention.nnz, 2 * most))
    rows = np.searchsorted(attention.indptr, stored, side="right") - 1
    pairs += zip(rows.tolist(), attention.indices[stored].tolist(), strict=True)
    sentences: dict[frozenset[int], str] = {}
    for i, j in pairs:
        if len(sentences) < most and (weight := attention[i, j]):
            one, other = network.labels[[i, j]]
            is_mutual = weight == attention[j, i]
            words = f"{one} and {other} see each other" if is_mutual else f"{one} sees {other}"
            strength = f", at {weight:.2g} times the mean weight" * network.is_weighted
            sentences.setdefault(frozenset((i, j)), words + strength)
    return list(sentences.values())
