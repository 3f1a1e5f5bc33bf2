"""What the commands write into a user's folder."""
