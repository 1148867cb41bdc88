"""From the cells of a table to figures that have been checked, one by one and against each other."""
