"""How records are kept and travel: changes, merging, batches, stores and transports."""
