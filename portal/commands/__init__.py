"""The subcommands of `phongdoc`, listed in `portal.cli`."""
