"""Master curves: isotherms are shifted onto one curve, whose spectrum the core then finds."""
