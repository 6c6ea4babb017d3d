apiVersion: 1

datasources:
  - name: History
    uid: history
    type: grafana-postgresql-datasource
    url: postgres:5432
    user: grafana # It may only read: whoever sees a dashboard can send this source any query.
    jsonData:
      database: actistream
      sslmode: disable
      postgresVersion: 1500
    secureJsonData:
      password: $HISTORY_READER_PASSWORD
