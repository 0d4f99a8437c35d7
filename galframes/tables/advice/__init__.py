"""Stage 4: questions and warnings. Each comes from a small check, which changes nothing."""
