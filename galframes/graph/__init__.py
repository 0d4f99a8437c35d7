"""All that is there for astropy's sake: base classes, edges, representations and saving."""

from . import handing_on, saving

handing_on.install()
saving.teach_yaml()
