"""From what the user named to streams of text: paths, archives and encodings."""
