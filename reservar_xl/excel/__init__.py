"""The Excel door: formulas, ribbon actions, the live writer, and the add-in itself."""
