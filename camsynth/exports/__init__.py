"""The files of a run, one module a format, and saving them."""
