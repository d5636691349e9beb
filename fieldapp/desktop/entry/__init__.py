"""The screens on which records are entered and corrected."""
