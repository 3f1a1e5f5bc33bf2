"""A `Fit`: run a sampler, check the draws, summarise them and save them."""
