"""The figures of Tian et al., and of the audit."""
