"""The frame classes, and their edges on astropy's transform graph."""

from .saving import teach_yaml

teach_yaml()
