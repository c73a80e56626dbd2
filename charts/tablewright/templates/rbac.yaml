{{- $name := include "tablewright.name" . }}
{{- $worker := printf "%s-worker" $name }}
{{- $accounts := ternary (list $name $worker) (list $name) .Values.workers.enabled }}
{{- $home := list .Release.Namespace }}
{{- range $accounts }}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ . }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- include "tablewright.labels" $ | nindent 4 }}
  {{- with $.Values.serviceAccountAnnotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}
{{ include "tablewright.grant" (dict "root" . "name" (print $name "-work") "rules" "tablewright.rules.work" "accounts" $accounts "namespaces" .Values.namespaces) }}
{{ include "tablewright.grant" (dict "root" . "name" (print $name "-status") "rules" "tablewright.rules.status" "accounts" (list $name) "namespaces" .Values.namespaces) }}
{{ include "tablewright.grant" (dict "root" . "name" (print $name "-crds") "rules" "tablewright.rules.crds" "accounts" (list $name) "namespaces" list) }}
{{ include "tablewright.grant" (dict "root" . "name" (print $name "-home") "rules" "tablewright.rules.home" "accounts" (list $name) "namespaces" $home) }}
{{- if .Values.workers.enabled }}
{{ include "tablewright.grant" (dict "root" . "name" (print $name "-mailbox") "rules" "tablewright.rules.mailbox" "accounts" (list $worker) "namespaces" $home) }}
{{- end }}
