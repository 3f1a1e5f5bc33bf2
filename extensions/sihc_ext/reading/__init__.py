"""Read a case file as people really save it.

Start with `reader.py`, which runs the stages in order. Each stage is a folder: `files`, `dates`,
`subject`, `rows` and `counts`. The files beside it are shared by every stage, except `many.py`,
which reads all the regions of one file.
"""
