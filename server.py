"""`solara run server.py` opens the dashboard, as `fakenews serve` does."""

from fakenews.dashboard.app import Layout, Page

__all__ = ["Layout", "Page"]
