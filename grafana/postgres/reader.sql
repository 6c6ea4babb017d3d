-- Grafana's role, which may read the history and change nothing. Run it with psql, as the user
-- that the history service connects as, with HISTORY_READER_PASSWORD set.
\getenv password HISTORY_READER_PASSWORD
CREATE ROLE grafana LOGIN PASSWORD :'password';
ALTER ROLE grafana SET statement_timeout = '30s';
GRANT SELECT ON ALL TABLES IN SCHEMA public TO grafana;
ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT SELECT ON TABLES TO grafana;
