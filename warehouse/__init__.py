"""DuckDB: migrations, views, loading and publishing."""
