"""What figures share. Read `style.py` first, for their one look. Plots compute no statistics."""
