"""What people see: the Dash app."""
