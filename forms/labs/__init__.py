"""Readers of the files that laboratories and other offices send. They know no store."""
