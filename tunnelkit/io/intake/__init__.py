"""What every reader shares: a file's rows and cells, its numbers and dates, and their options."""
