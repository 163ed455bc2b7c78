"""Drawing mechanisms and their diagrams."""
