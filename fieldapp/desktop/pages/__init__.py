"""The screens around the work: starting a day, ending it, sync and settings."""
