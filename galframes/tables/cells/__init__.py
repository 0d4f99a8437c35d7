"""Stage 3: the numbers in some rows, their errors, and counts of what is odd about them."""
