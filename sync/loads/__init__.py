"""The kinds of bulk data that the office loads into the central store."""
