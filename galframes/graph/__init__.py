"""All that is there for astropy's sake: base classes, edges, representations and saving."""

from .saving import teach_yaml

teach_yaml()
