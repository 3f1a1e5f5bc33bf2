"""What the notebooks and the Makefile need: where inputs come from and outputs go."""
