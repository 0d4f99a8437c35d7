"""`Converter`, and what is built on it for arrays of stars."""
