"""The forms themselves: one model each, with its fields and its rules."""
