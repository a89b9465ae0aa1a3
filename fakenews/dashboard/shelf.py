"""What cannot stand in an address: uploads, the files of the command line, and long lists.

The address has a digest in their place, which finds only what this server has put here itself.
"""

from __future__ import annotations

import hashlib
import re
import threading
from typing import Any

from cachetools import LRUCache

from fakenews.dashboard.files import LARGEST_UPLOAD, Upload
from fakenews.dashboard.typed import as_text

_ROOM = 4 * LARGEST_UPLOAD  # bytes
_MOST_THINGS = 200
_TICKET = re.compile(r"kept:[0-9a-f]{24}")


def _size(value: Any) -> int:
    return max(value.size if isinstance(value, Upload) else 0, _ROOM // _MOST_THINGS)


_things: LRUCache[tuple[str, str], Any] = LRUCache(_ROOM, _size)
_lock = threading.Lock()


def keep(name: str, value: Any) -> str:
    """A ticket for the value of this setting. It depends on the contents alone."""
    is_upload = isinstance(value, Upload)
    digest = value.digest if is_upload else hashlib.sha256(ascii(as_text(value)).encode())
    ticket = f"kept:{digest.hexdigest()[:24]}"
    with _lock:
        _things[name, ticket] = value
    return ticket


def is_ticket(text: str) -> bool:
    return bool(_TICKET.fullmatch(text))


def fetch(name: str, ticket: str) -> Any:
    """None if it was never kept, or has made room for newer things."""
    with _lock:
        return _things.get((name, ticket))
