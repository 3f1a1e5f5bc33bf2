"""The variants in examples/models, which the audit and `make states` set beside the paper's model."""

VARIANTS = {
    "Negative binomial noise": "negative_binomial.py",
    "Transmission can rise again": "rising_again.py",
    "An exposed compartment": "exposed.py",
}
