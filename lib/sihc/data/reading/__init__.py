"""Read a case file as people really save it. `reader.read_cases` is the way in."""
