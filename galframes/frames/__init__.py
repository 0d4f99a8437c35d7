"""The frames: each is its attributes, its steps from ICRS and its chart."""
