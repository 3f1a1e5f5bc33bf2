"""Tools that every folder uses. None of it is science, so a first reading can skip it.

compiling.py     the decorator for compiled kernels; compiled_cache.py keeps them on disk
files.py         where files live, atomic writes, and the hash of the sources that keys every cache
memory.py        the one setting of the garbage collector
progress.py      progress bars and notices
lazy.py          import a name on first use
"""
