"""Information services (Arts. 44–47) and statistics."""
