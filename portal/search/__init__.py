"""One query model, served by the embedded index or by Elasticsearch."""
