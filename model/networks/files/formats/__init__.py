"""Readers of the formats that are known by a signature."""
