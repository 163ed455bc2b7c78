"""Forces and vibration at speed."""
