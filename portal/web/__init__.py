"""What every page shares: permissions, forms, headers, languages."""
