# Every replica exports the same work, so each rule takes the maximum over them.
groups:
  - name: tablewright
    rules:
      - alert: TablewrightNoLeader
        expr: absent(tablewright_leader == 1)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No Tablewright operator has the Lease, so no status is written and no work starts.
      - alert: TablewrightCutoverStuck
        expr: max by (kind, namespace, name) (tablewright_work_phase{phase="CuttingOver"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} is in the middle of its cutover, and writes may be refused."
      - alert: TablewrightStallExceeded
        # A series that is new has no increase, although its first value may be an overrun.
        expr: >-
          max by (kind, namespace, name) (tablewright_work_cutover_overruns_total)
          > (max by (kind, namespace, name) (max_over_time(tablewright_work_cutover_overruns_total[1d] offset 30m))
          or 0 * max by (kind, namespace, name) (tablewright_work_cutover_overruns_total))
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} held up writers for longer than cutover.maxStall. Its Events name the cause."
      - alert: TablewrightWorkStalled
        # The reasons that are left out were asked for in the manifest.
        expr: max by (kind, namespace, name, reason) (tablewright_work_stalled{reason!~"Cancelled|Reverted|ApprovalRequired"})
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} needs a person: {{ $labels.reason }}."
      - alert: TablewrightWorkRetrying
        expr: max by (kind, namespace, name, reason) (tablewright_work_waiting{reason!~"DependencyPending|ServerBusy|TableBusy"})
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} is getting nowhere: {{ $labels.reason }}."
      - alert: TablewrightFallingBehind
        expr: max by (kind, namespace, name) (tablewright_work_lag_seconds) > 300
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} is more than five minutes behind its source."
      - alert: TablewrightLongThrottled
        expr: max by (kind, namespace, name, reason) (tablewright_work_throttled{reason!="RowsPerSecond"})
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} has been paused for an hour: {{ $labels.reason }}."
      - alert: TablewrightRowsRepaired
        expr: max by (kind, namespace, name) (increase(tablewright_work_mismatches_total[30m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} repaired rows that differed. Its Events name them."
      - alert: TablewrightVerificationRestarting
        # One or two resyncs follow any failover. More can keep a long verification from ending.
        expr: max by (kind, namespace, name) (increase(tablewright_work_resyncs_total[1h])) > 2.5
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} keeps starting its verification again. Its Resync Events name the cause."
      - alert: TablewrightCutoverBlocked
        expr: max by (kind, namespace, name) (increase(tablewright_work_cutover_attempts_total[30m])) > 10
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} keeps giving up its cutover. See status.cutover.blockers."
      - alert: TablewrightRoutingDrifted
        expr: max by (kind, namespace, name) (tablewright_work_drifted{reason="RoutingDrifted"})
        labels: {severity: critical}
        annotations:
          summary: "The routing of {{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} leads to its fenced source again."
      - alert: TablewrightRestorePointOld
        expr: time() - max by (kind, namespace, name) (tablewright_restore_point_due_timestamp_seconds) > 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} should have a newer restore point."
      - alert: TablewrightScheduleStalled
        expr: max by (kind, namespace, name, reason) (tablewright_schedule_stalled)
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} needs a person: {{ $labels.reason }}."
