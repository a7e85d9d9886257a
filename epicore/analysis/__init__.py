"""What follows from the equations of a model, exactly where possible."""
