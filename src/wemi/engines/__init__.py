"""The engines, which hold data and run shapes and rules over it. `base` has their interface."""
