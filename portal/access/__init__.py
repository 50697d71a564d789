"""The one policy that every output asks."""
