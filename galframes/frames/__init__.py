"""The frame classes, and their edges on astropy's transform graph."""
