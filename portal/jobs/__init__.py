"""Background work that survives crashes."""
