"""The core: Algorithms 1 to 3, NUTS and diagnostics. Raw draws are indexed [chain, draw, ...]."""
