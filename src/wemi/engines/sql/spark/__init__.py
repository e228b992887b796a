"""Apache Spark as the SQL engine's database. Only `engine` can be imported without the `spark` extra."""

INSTALL_JAVA = "install Java 17 or later (on Debian: apt-get install default-jre-headless) or set JAVA_HOME"
