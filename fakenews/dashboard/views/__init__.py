"""What the page looks like: Solara components, and Vue where the browser does the work."""
