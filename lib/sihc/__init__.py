"""Bayesian SIHC models of an epidemic, from confirmed case counts."""
