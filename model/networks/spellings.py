"""Making one person of names that were typed in several ways."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from model.networks.labels import label_array
from model.networks.parsed import Parsed


def plain(label: Any) -> Any:
    if not isinstance(label, str):
        return label
    return " ".join(label.lower().lstrip("@").replace("\u2019", "'").split())


def merge_spellings(parsed: Parsed) -> None:
    """Each person keeps the spelling with the most edges."""
    labels = label_array(parsed.labels).tolist()
    u, v = np.asarray(parsed.sources, dtype=np.intp), np.asarray(parsed.targets, dtype=np.intp)
    uses = (np.bincount(u, minlength=len(labels)) + np.bincount(v, minlength=len(labels))).tolist()
    people = defaultdict(list)
    for at in sorted(range(len(labels)), key=lambda at: (-uses[at], str(labels[at]))):
        people[plain(labels[at])].append(at)
    if len(people) == len(labels):
        return
    number = {name: at for at, name in enumerate(people)}
    position = np.array([number[plain(label)] for label in labels], dtype=np.int32)
    parsed.sources, parsed.targets = position[u], position[v]
    parsed.labels = [labels[places[0]] for places in people.values()]
    for name, values in parsed.attributes.items():
        known = ((values[at] for at in own if values[at] is not None) for own in people.values())
        parsed.attributes[name] = [next(given, None) for given in known]
    parsed.notes.append(f"Other spellings of a name, merged: {len(labels) - len(people):,}.")
