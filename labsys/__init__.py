"""A tribology lab's data system."""
