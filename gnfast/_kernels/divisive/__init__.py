"""The engines of Girvan-Newman."""
