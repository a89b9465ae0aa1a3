"""The Solara dashboard. `app` is the page; `views` draw it; the other modules hold its logic."""
