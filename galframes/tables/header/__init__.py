"""Stage 1: what a table declares. That is names, units, UCDs, systems and earlier results."""
