"""The SIHC step, and the models built on it. Arrays of draws are indexed [draw, day]."""
