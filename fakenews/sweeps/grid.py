"""From keywords that may be lists to the conditions of a sweep."""

from __future__ import annotations

import itertools
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fakenews.engines import make_condition
from model.condition import Condition
from model.errors import InputError
from model.networks.source import open_source
from model.parameters import PARAMETERS

MAX_CONDITIONS = 100_000
PAPER_DENSITIES = tuple(step / 20 for step in range(20))


def expand_grid(keywords: Mapping[str, Any]) -> list[Condition]:
    """The conditions of keywords that may each be one value or several."""
    return expand_axes({name: _values(name, value) for name, value in keywords.items()})


def expand_axes(lists: Mapping[str, list[Any]]) -> list[Condition]:
    """Every combination of the values given, checked, each once. Density rises fastest."""
    axes = dict(lists)
    for name in (name for name, values in axes.items() if not values):
        raise InputError(f"{name} is an empty list; give at least one value.")
    size = math.prod(map(len, axes.values()))
    if size > MAX_CONDITIONS:
        raise InputError(
            f"The grid has {size:,} conditions; the limit is {MAX_CONDITIONS:,}. "
            "Use fewer values, or split the sweep."
        )
    for name in axes.keys() & PARAMETERS.keys():
        axes[name] = [PARAMETERS[name].check(value) for value in axes[name]]
    networks = axes.pop("network", [PARAMETERS["network"].default])
    sources = _named_apart([open_source(network) for network in networks])
    densities = sorted(axes.pop("checker_density", [])) or None
    names = sorted(axes, key=_declared_position)
    conditions = {}
    for source, *values in itertools.product(sources, *(axes[name] for name in names)):
        chosen = dict(zip(names, values, strict=True))
        for condition in _along_density(chosen | {"network": source}, densities):
            conditions[condition.key] = condition
    return list(conditions.values())


def _along_density(keywords: dict[str, Any], densities: list[float] | None) -> list[Condition]:
    """Files and placements are resolved once, not once per density."""
    if densities is None:
        return [make_condition(**keywords)]
    first = make_condition(**keywords, checker_density=densities[0])
    if first.checkers is not None and len(densities) > 1:
        raise InputError(
            "Named checkers fix the density. Give the checkers or densities, not both."
        )
    return [first, *(first.at_density(density) for density in densities[1:])]


def _declared_position(name: str) -> tuple[int, str]:
    return (list(PARAMETERS).index(name) if name in PARAMETERS else -1, name)


def _values(name: str, value: Any) -> list[Any]:
    if name in ("network", "placement", "initial"):  # a graph or a mapping is one value
        several = isinstance(value, list | tuple)
    elif name == "checkers":  # a list of labels is one value; a list of such lists is several
        several = isinstance(value, list) and bool(value) and all(map(_is_checker_set, value))
    else:
        several = isinstance(value, Iterable) and not isinstance(value, str)
    if name == "checkers" and hasattr(value, "__next__"):
        value = list(value)  # every condition reads it again
    values = list(value) if several else [value]
    return sorted(values) if several and isinstance(value, set | frozenset) else values


def _is_checker_set(value: Any) -> bool:
    return isinstance(value, list | set | range | np.ndarray | pd.Series | os.PathLike)


def _named_apart(sources: list[Any]) -> list[Any]:
    """Different networks of one name, such as two unnamed graphs, are numbered."""
    seen: dict[str, list[str]] = {}
    renamed = []
    for source in sources:
        identities = seen.setdefault(source.name, [])
        if source.identity not in identities:
            identities.append(source.identity)
        number = identities.index(source.identity) + 1
        renamed.append(source if number == 1 else replace(source, name=f"{source.name} {number}"))
    return renamed
