"""The engines that hold data and run shapes and rules over it."""
