"""What follows the blend. Each stage declares its settings, and runs for a study and a company."""
