"""All that is there for astropy's sake: base classes, edges, representations and saving."""
