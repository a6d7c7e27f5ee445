"""One module a file type, each of which opens such a file as a table."""
