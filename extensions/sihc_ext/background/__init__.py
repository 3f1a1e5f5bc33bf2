"""The paper's figures that show no result of the model. `facts.py` has their numbers."""
