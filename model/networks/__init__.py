"""Generators, file readers and the compact graph."""
