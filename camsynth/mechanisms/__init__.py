"""One design class for each mechanism."""
