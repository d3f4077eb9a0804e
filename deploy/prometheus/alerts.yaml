groups:
  - name: benchyard
    rules:
      - alert: BenchyardDown
        expr: up{job="benchyard"} == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} does not answer."
      - alert: BenchyardNoScheduler
        expr: absent(benchyard_scheduler_kept_jobs)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No scheduler runs, so no job starts or goes on.
      - alert: BenchyardNoIngest
        expr: absent(benchyard_ingest_rows_total)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No ingest runs, so rows pile up in NATS and then in the agents' spools.
      - alert: BenchyardDependencyAway
        expr: count by (dependency) (benchyard_dependency_up == 0)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $value }} processes cannot use {{ $labels.dependency }}. Their logs say why."
      - alert: BenchyardIngestBehind
        expr: max by (stream) (benchyard_ingest_lag_seconds) > 60
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "Ingest is {{ $value | humanizeDuration }} behind with {{ $labels.stream }}. Look at ClickHouse, or add ingests."
      - alert: BenchyardSpoolFilling
        expr: max(benchyard_fleet_spool_max_ratio) > 0.5
        labels: { severity: critical }
        annotations:
          summary: "An agent's spool is {{ $value | humanizePercentage }} full. A full one ends its load."
      - alert: BenchyardRowsLost
        expr: max(increase(benchyard_fleet_lost_rows_total[15m])) > 0
        labels: { severity: critical }
        annotations:
          summary: Agents dropped rows, so a run's figures are incomplete.
      - alert: BenchyardMessagesSetAside
        expr: max(benchyard_set_aside_messages) > 0
        labels: { severity: warning }
        annotations:
          summary: Messages could not be stored. See "benchyard set-aside list".
      - alert: BenchyardJobIncomplete
        expr: max(increase(benchyard_scheduler_jobs_ended_total{status="incomplete"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: A job ended incomplete. See "benchyard jobs".
      - alert: BenchyardAgentSaturated
        expr: max(benchyard_fleet_cpu_max_ratio) > 0.9
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: An agent's process uses its whole core, so a load may be measuring the agent.
      - alert: BenchyardAgentRefused
        expr: max(benchyard_scheduler_agents{state="refused"}) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} agents have a version that the scheduler cannot work with."
      - alert: BenchyardJobsWithoutAgents
        expr: max(benchyard_scheduler_jobs{state="queued"}) > 0 and max(benchyard_fleet_processes) == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Jobs are queued, and no agent has joined.
