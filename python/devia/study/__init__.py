"""Studies: many runs of devia, made into tables and figures."""
