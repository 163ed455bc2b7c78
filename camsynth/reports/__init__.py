"""A result for people: in words, as pictures, and as a page."""
