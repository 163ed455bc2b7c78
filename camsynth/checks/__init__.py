"""Examining a design: its true extremes, and the verdict on each."""
