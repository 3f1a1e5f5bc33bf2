"""The one style, and the pieces that several folders draw. Plots compute no statistics."""
