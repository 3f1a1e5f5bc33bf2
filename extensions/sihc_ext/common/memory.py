"""What to tell a user whose computer ran out of memory."""

OUT_OF_MEMORY = (
    "The computer ran out of memory. Close other programs, or cut the file to the regions and "
    "columns that you need. In a fit, fewer --draws or --weeks, or an earlier --until, need less."
)
