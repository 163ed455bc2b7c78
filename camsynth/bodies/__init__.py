"""The shapes that a cam can have, one a file."""
