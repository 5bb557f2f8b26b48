"""The Girvan-Newman family: its one loop and its engines."""
