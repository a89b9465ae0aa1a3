"""Questions that are answered with many runs."""
