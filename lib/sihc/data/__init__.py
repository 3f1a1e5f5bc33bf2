"""Case series, and the public files that they come from."""
