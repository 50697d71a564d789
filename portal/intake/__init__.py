"""How packages become records, and what happens to them afterwards."""
