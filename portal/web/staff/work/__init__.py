"""Each role's home, leave and its cover, and the panel of owner and notes that any piece of work can show."""
