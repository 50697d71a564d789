"""A sample archive to try things on."""
