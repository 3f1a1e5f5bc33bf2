"""What every folder leans on, and none of it is science.

compiling.py     the decorator for compiled kernels; compiled_cache.py keeps them on disk
imports.py       which source files a piece of code depends on, which keys every cache
files.py         where files live, and atomic writes
jobs.py          many independent jobs, in parallel, with resuming
memory.py        the one setting of the garbage collector
progress.py      what a person is told while they wait
old_paths.py     module paths of earlier releases
"""
