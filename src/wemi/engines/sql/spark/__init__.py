"""Apache Spark as the SQL engine's database. `opening` is the way in, and alone imports without the extra."""
