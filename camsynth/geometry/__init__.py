"""Plane geometry on complex numbers. Nothing here knows about cams."""
