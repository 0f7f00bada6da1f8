"""What the models that lean on premium share."""
