"""How a test was made: its surroundings, its likeness to other tests, its equipment and their uncertainty."""
