"""Our top-level packages have common names, so a user's own file can hide one."""

import importlib.util
import sys
from pathlib import Path


def check_packages() -> None:
    """Raise an ImportError that names the file which hides one of our packages."""
    root = Path(__file__).resolve().parent.parent
    for name in ("agents", "model", "analysis"):
        found = _location(name)
        if found is not None and Path(found).resolve() != root / name / "__init__.py":
            raise ImportError(
                f"{found} hides the {name!r} package of spatial-fake-news. "
                f"Rename it (to my_{name}, say), or run from another folder."
            )


def _location(name: str) -> str | None:
    if name in sys.modules:
        return getattr(sys.modules[name], "__file__", None)
    spec = importlib.util.find_spec(name)
    return spec.origin if spec else None
