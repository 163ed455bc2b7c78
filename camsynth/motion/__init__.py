"""Motions: laws, the segments that use them, and the text that lists the segments."""
