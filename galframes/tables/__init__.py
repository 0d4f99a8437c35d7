"""Tables in memory. A table passes through four stages, and each imports only from those before.

1. `header`: what the table declares about itself and its columns.
2. `meaning`: its frame, and the column for each component and error. This is then frozen.
3. `cells`: the numbers in those columns, and counts of what is odd about them.
4. `advice`: the questions and warnings, from checks that only read.

`plan.Plan` leads a table through them, for the public functions and for the command.
"""
