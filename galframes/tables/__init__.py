"""What a table in memory means, and the columns that are added to it."""
