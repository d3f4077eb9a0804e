# For a Prometheus on the Compose stack's network. The rules and the dashboard need the job's name.
rule_files: [alerts.yaml]

scrape_configs:
  - job_name: benchyard
    scrape_interval: 15s
    # Agents may be left out: a scheduler gives the fleet's figures, from their heartbeats.
    dns_sd_configs:
      - { type: A, port: 7480, names: [scheduler, ingest, reports, capture] }
    # On hosts, list them instead:
    # static_configs:
    #   - targets: ["platform-1:7480", "load-1:7481"]
