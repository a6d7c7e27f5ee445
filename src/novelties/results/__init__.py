"""What every result is: sections of sentences, tables and figures, with its provenance."""
