LIMIT => 3.
