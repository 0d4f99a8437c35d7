"""Catalogs and snapshots as tables and files."""
