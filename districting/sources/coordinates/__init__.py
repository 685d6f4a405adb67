"""From a table's x and y to checked longitudes and latitudes."""
