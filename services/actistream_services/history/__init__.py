"""The history: results and their totals in SQLite or PostgreSQL, for as long as a study lasts.

`tables` describes what is stored, `writer` and `service` fill it from the topics, and `queries`
reads it.
"""
