"""Who becomes a fact-checker."""
