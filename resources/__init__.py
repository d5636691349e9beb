"""Data that ships with the product: studies, themes, report templates and published example tables."""
