{{- define "tablewright.name" -}}
{{ ternary .Release.Name (printf "%s-tablewright" .Release.Name) (contains "tablewright" .Release.Name) | trunc 50 | trimSuffix "-" }}
{{- end }}

{{- define "tablewright.labels" -}}
app.kubernetes.io/name: tablewright
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "tablewright.operatorLabels" -}}
{{ include "tablewright.labels" . }}
app.kubernetes.io/component: operator
{{- end }}

{{/* What the pods of the operator and of its workers share. "own" has the values in which they differ. */}}
{{- define "tablewright.pod" -}}
{{- /* An upgrade with --reuse-values may lack these values. */ -}}
{{- $backups := .root.Values.backups | default dict -}}
# Enough to finish or undo a cutover, and to store the checkpoints.
terminationGracePeriodSeconds: 45
# A Service named tablewright-something would otherwise turn into settings.
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  seccompProfile: {type: RuntimeDefault}
  {{- if $backups.volume }}
  fsGroup: 65532
  fsGroupChangePolicy: OnRootMismatch
  {{- end }}
volumes:
  - {name: tmp, emptyDir: {sizeLimit: {{ $backups.temporarySpace | default "8Gi" }}}}
  {{- with $backups.volume }}
  - {{ merge (dict "name" "backups") . | toJson }}
  {{- end }}
{{- with .root.Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ . | quote }}
  {{- end }}
{{- end }}
{{- with .root.Values.priorityClassName }}
priorityClassName: {{ . | quote }}
{{- end }}
{{- with .own.nodeSelector }}
nodeSelector: {{- toYaml . | nindent 2 }}
{{- end }}
{{- with .own.tolerations }}
tolerations: {{- toYaml . | nindent 2 }}
{{- end }}
{{- end }}

{{/* The same for their containers. It ends with the list of variables, to which the caller may add. */}}
{{- define "tablewright.container" -}}
{{- $values := .root.Values -}}
{{- $backups := $values.backups | default dict -}}
image: {{ printf "%s:%s" $values.image.repository ($values.image.tag | default .root.Chart.AppVersion) | quote }}
imagePullPolicy: {{ $values.image.pullPolicy }}
command:
  - java
  - -XX:MaxRAMPercentage=60
  - -XX:+ExitOnOutOfMemoryError
  - -XX:+UseSerialGC
  - -XX:CompileThresholdScaling=5
  - -XX:CompileCommand=quiet
  - -XX:CompileCommand=CompileThresholdScaling,com.sun.crypto.provider.*::*,0.02
  - -jar
  - /app/quarkus-run.jar
resources: {{- toYaml .own.resources | nindent 2 }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
volumeMounts:
  - {name: tmp, mountPath: /tmp}
  {{- if $backups.volume }}
  - {name: backups, mountPath: /backups}
  {{- end }}
env:
  - {name: TABLEWRIGHT_LEADER_ELECTION_NAMESPACE, value: {{ .root.Release.Namespace | quote }}}
  - {name: TABLEWRIGHT_LEADER_ELECTION_NAME, value: {{ include "tablewright.name" .root | quote }}}
  - {name: TABLEWRIGHT_POLL_INTERVAL, value: {{ $values.pollInterval | quote }}}
  - {name: QUARKUS_LOG_CONSOLE_JSON_ENABLED, value: {{ eq $values.logFormat "json" | quote }}}
  {{- with $values.mysqlHosts }}
  - {name: TABLEWRIGHT_MYSQL_HOSTS, value: {{ join "," . | quote }}}
  {{- end }}
  {{- with $values.hookHosts }}
  - {name: TABLEWRIGHT_HOOK_HOSTS, value: {{ join "," . | quote }}}
  {{- end }}
  {{- if $backups.volume }}
  - {name: TABLEWRIGHT_BACKUP_ROOT, value: /backups}
  {{- end }}
  {{- with $backups.s3Hosts }}
  - {name: TABLEWRIGHT_S3_HOSTS, value: {{ join "," . | quote }}}
  {{- end }}
  {{- with $backups.identityPrefixes }}
  - {name: TABLEWRIGHT_S3_IDENTITY_PREFIXES, value: {{ join "," . | quote }}}
  {{- end }}
  {{- with $values.env }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- end }}

{{- define "tablewright.worker" -}}
metadata:
  labels:
    {{- include "tablewright.labels" . | nindent 4 }}
    app.kubernetes.io/component: worker
  annotations: {{- toYaml .Values.podAnnotations | nindent 4 }}
spec:
  serviceAccountName: {{ include "tablewright.name" . }}-worker
  restartPolicy: Never
  {{- include "tablewright.pod" (dict "root" . "own" .Values.workers) | nindent 2 }}
  containers:
    - name: worker
      {{- include "tablewright.container" (dict "root" . "own" .Values.workers) | nindent 6 }}
{{- end }}

{{/* Gives an account a ClusterRole in these namespaces, or in all if there are none. */}}
{{- define "tablewright.binding" -}}
{{- range .namespaces | default (list "") }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ if . }}RoleBinding{{ else }}ClusterRoleBinding{{ end }}
metadata:
  name: {{ $.name }}
  {{- with . }}
  namespace: {{ . | quote }}
  {{- end }}
  labels: {{- include "tablewright.labels" $.root | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: {{ $.name }}}
subjects:
  {{- range $.accounts }}
  - {kind: ServiceAccount, name: {{ . }}, namespace: {{ $.root.Release.Namespace | quote }}}
  {{- end }}
{{- end }}
{{- end }}

{{/* A ClusterRole and its bindings. */}}
{{- define "tablewright.grant" -}}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ .name }}
  labels: {{- include "tablewright.labels" .root | nindent 4 }}
rules: {{- include .rules .root | nindent 2 }}
{{- include "tablewright.binding" . }}
{{- end }}
