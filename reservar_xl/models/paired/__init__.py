"""What the models of a paid and an incurred triangle together share."""
