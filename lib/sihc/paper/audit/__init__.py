"""How far the conclusions of Tian et al. hold."""
