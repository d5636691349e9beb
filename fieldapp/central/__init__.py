"""The central HTTP server."""
