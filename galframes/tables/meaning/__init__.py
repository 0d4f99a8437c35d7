"""Stage 2: what a table means, worked out once from its header and the arguments."""
