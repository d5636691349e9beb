"""How batches and receipts get from one store to another."""
