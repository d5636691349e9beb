"""The legacy data maps: ASCII lines with a comma at fixed columns. `layouts` declares them."""
