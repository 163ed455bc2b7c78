"""Many designs in one run: folders of design files, and sweeps."""
