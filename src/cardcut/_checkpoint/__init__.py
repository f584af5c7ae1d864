"""The file from which a search goes on after a restart."""
