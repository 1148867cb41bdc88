"""The validation: its summary for the terminal, its figures and its page."""
