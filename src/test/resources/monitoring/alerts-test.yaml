# For promtool. Each alert is silent at first, and then fires once however many replicas report.
rule_files: [../../../../charts/tablewright/files/alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - series: 'tablewright_leader{pod="a"}'
        values: 1x10 0x10
      - series: 'tablewright_leader{pod="b"}'
        values: 0x21
    alert_rule_test:
      - {alertname: TablewrightNoLeader, eval_time: 14m}
      - alertname: TablewrightNoLeader
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "No Tablewright operator has the Lease, so no status is written and no work starts."
  - interval: 1m
    input_series:
      - series: 'tablewright_work_phase{kind="ShardMove", namespace="shop", name="split", pod="a", phase="CuttingOver"}'
        values: 1x5
      - series: 'tablewright_work_phase{kind="ShardMove", namespace="shop", name="split", pod="b", phase="CuttingOver"}'
        values: 1x5
    alert_rule_test:
      - {alertname: TablewrightCutoverStuck, eval_time: 1m}
      - alertname: TablewrightCutoverStuck
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, kind: ShardMove, namespace: shop, name: split}
            exp_annotations:
              summary: "ShardMove shop/split is in the middle of its cutover, and writes may be refused."
  - interval: 1m
    input_series:
      - series: 'tablewright_work_stalled{kind="ShardMove", namespace="shop", name="split", pod="a", reason="DuplicateKey"}'
        values: 1x10
      - series: 'tablewright_work_stalled{kind="ShardMove", namespace="shop", name="split", pod="a", reason="Cancelled"}'
        values: 1x10
    alert_rule_test:
      - {alertname: TablewrightWorkStalled, eval_time: 4m}
      - alertname: TablewrightWorkStalled
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, kind: ShardMove, namespace: shop, name: split, reason: DuplicateKey}
            exp_annotations:
              summary: "ShardMove shop/split needs a person: DuplicateKey."
  - interval: 1m
    input_series:
      - series: 'tablewright_work_waiting{kind="ShardMove", namespace="shop", name="split", pod="a", reason="AccessDenied"}'
        values: 1x20
      - series: 'tablewright_work_waiting{kind="ShardMove", namespace="shop", name="split", pod="a", reason="TableBusy"}'
        values: 1x20
    alert_rule_test:
      - {alertname: TablewrightWorkRetrying, eval_time: 14m}
      - alertname: TablewrightWorkRetrying
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, kind: ShardMove, namespace: shop, name: split, reason: AccessDenied}
            exp_annotations:
              summary: "ShardMove shop/split is getting nowhere: AccessDenied."
  - interval: 1m
    input_series:
      - series: 'tablewright_work_lag_seconds{kind="ShardMove", namespace="shop", name="split", pod="a"}'
        values: 0+60x30
    alert_rule_test:
      - {alertname: TablewrightFallingBehind, eval_time: 20m}
      - alertname: TablewrightFallingBehind
        eval_time: 22m
        exp_alerts:
          - exp_labels: {severity: warning, kind: ShardMove, namespace: shop, name: split}
            exp_annotations:
              summary: "ShardMove shop/split is more than five minutes behind its source."
  - interval: 1m
    input_series:
      - series: 'tablewright_work_throttled{kind="ShardMove", namespace="shop", name="split", pod="a", reason="ReplicaLag"}'
        values: 1x70
      - series: 'tablewright_work_throttled{kind="ShardMove", namespace="shop", name="split", pod="a", reason="RowsPerSecond"}'
        values: 1x70
    alert_rule_test:
      - {alertname: TablewrightLongThrottled, eval_time: 59m}
      - alertname: TablewrightLongThrottled
        eval_time: 61m
        exp_alerts:
          - exp_labels: {severity: warning, kind: ShardMove, namespace: shop, name: split, reason: ReplicaLag}
            exp_annotations:
              summary: "ShardMove shop/split has been paused for an hour: ReplicaLag."
  - interval: 1m
    input_series:
      - series: 'tablewright_work_mismatches_total{kind="ShardMove", namespace="shop", name="split", pod="a"}'
        values: 0x5 2x5
    alert_rule_test:
      - {alertname: TablewrightRowsRepaired, eval_time: 5m}
      - alertname: TablewrightRowsRepaired
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, kind: ShardMove, namespace: shop, name: split}
            exp_annotations:
              summary: "ShardMove shop/split repaired rows that differed. Its Events name them."
  - interval: 1m
    input_series:
      - series: 'tablewright_work_cutover_attempts_total{kind="ShardMove", namespace="shop", name="split", pod="a"}'
        values: 0+1x20
    alert_rule_test:
      - {alertname: TablewrightCutoverBlocked, eval_time: 5m}
      - alertname: TablewrightCutoverBlocked
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, kind: ShardMove, namespace: shop, name: split}
            exp_annotations:
              summary: "ShardMove shop/split keeps giving up its cutover. See status.cutover.blockers."
  - interval: 1m
    input_series:
      - series: 'tablewright_work_cutover_overruns_total{kind="ShardMove", namespace="shop", name="split", pod="a"}'
        values: _x4 1x60
      - series: 'tablewright_work_cutover_overruns_total{kind="ShardMove", namespace="shop", name="quick", pod="a"}'
        values: 0x65
    alert_rule_test:
      - {alertname: TablewrightStallExceeded, eval_time: 2m}
      - alertname: TablewrightStallExceeded
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, kind: ShardMove, namespace: shop, name: split}
            exp_annotations:
              summary: "ShardMove shop/split held up writers for longer than cutover.maxStall. Its Events name the cause."
      - {alertname: TablewrightStallExceeded, eval_time: 40m}
  - interval: 5m
    input_series:
      - series: 'tablewright_work_resyncs_total{kind="ShardMove", namespace="shop", name="split", pod="a"}'
        values: 0+1x12
      - series: 'tablewright_work_resyncs_total{kind="ShardMove", namespace="shop", name="failover", pod="a"}'
        values: 0 0 2x10
    alert_rule_test:
      - {alertname: TablewrightVerificationRestarting, eval_time: 5m}
      - alertname: TablewrightVerificationRestarting
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, kind: ShardMove, namespace: shop, name: split}
            exp_annotations:
              summary: "ShardMove shop/split keeps starting its verification again. Its Resync Events name the cause."
  - interval: 1m
    input_series:
      - series: 'tablewright_work_drifted{kind="ShardMove", namespace="shop", name="split", reason="RoutingDrifted", pod="a"}'
        values: _x4 1x10
      - series: 'tablewright_work_drifted{kind="SchemaMigration", namespace="shop", name="schema", reason="Drifted", pod="a"}'
        values: 1x15
    alert_rule_test:
      - {alertname: TablewrightRoutingDrifted, eval_time: 2m}
      - alertname: TablewrightRoutingDrifted
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, kind: ShardMove, namespace: shop, name: split}
            exp_annotations:
              summary: "The routing of ShardMove shop/split leads to its fenced source again."
  - interval: 1m
    input_series:
      - series: 'tablewright_restore_point_due_timestamp_seconds{kind="Backup", namespace="shop", name="stuck", pod="a"}'
        values: 120x30
      - series: 'tablewright_restore_point_due_timestamp_seconds{kind="Backup", namespace="shop", name="following", pod="a"}'
        values: 60+60x30
      - series: 'tablewright_schedule_stalled{kind="BackupSchedule", namespace="shop", name="nightly", reason="BackupFailed", pod="a"}'
        values: 1x30
    alert_rule_test:
      - {alertname: TablewrightRestorePointOld, eval_time: 10m}
      - alertname: TablewrightRestorePointOld
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: critical, kind: Backup, namespace: shop, name: stuck}
            exp_annotations:
              summary: "Backup shop/stuck should have a newer restore point."
      - alertname: TablewrightScheduleStalled
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, kind: BackupSchedule, namespace: shop, name: nightly, reason: BackupFailed}
            exp_annotations:
              summary: "BackupSchedule shop/nightly needs a person: BackupFailed."
