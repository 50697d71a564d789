"""The reading room: the site, its services and the `phongdoc` command."""
