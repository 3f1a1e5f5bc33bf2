"""The two samplers and their diagnostics. Raw draws are indexed [chain, draw, ...]."""
