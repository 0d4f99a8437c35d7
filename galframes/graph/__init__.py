"""All that is there for astropy's sake: base classes, edges, representations and saving."""

from . import saving, transform_to

transform_to.install()
saving.teach_yaml()
