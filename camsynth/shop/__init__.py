"""What a shop gets: contours fitted and proved as written, tool paths, and inspection."""
