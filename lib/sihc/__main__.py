"""`python -m sihc`, which is the `sihc` command."""

import sihc

if __name__ == "__main__":
    sihc._run_command()
