"""From measured data to a motion: smoothing, riding a given cam, and fitting laws."""
