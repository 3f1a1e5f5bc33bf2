"""Programs that remake committed files, for `make expected` and `make notebooks`."""
