{{/* To carry work out. Secrets can be read by name, and neither listed nor watched. */}}
{{- define "tablewright.rules.work" -}}
- {apiGroups: [tablewright.io], resources: [keyspaces], verbs: [get]}
- {apiGroups: [tablewright.io], resources: [schemamigrations, shardmoves, backups, restores], verbs: [get, list]}
- {apiGroups: [tablewright.io], resources: [changesets], verbs: [get, list]}
- {apiGroups: [""], resources: [secrets], verbs: [get]}
- {apiGroups: [""], resources: [configmaps, events], verbs: [get, create, update]}
- {apiGroups: [""], resources: [services, endpoints], verbs: [get, update]}
- {apiGroups: [discovery.k8s.io], resources: [endpointslices], verbs: [get, list, create, update, delete]}
{{- end }}

{{/* To watch it, to hold its finalizer, to write status, to run backup schedules, and to see that its namespace is being deleted. */}}
{{- define "tablewright.rules.status" -}}
- {apiGroups: [""], resources: [namespaces], verbs: [get]}
- {apiGroups: [tablewright.io], resources: [keyspaces, changesets, backupschedules], verbs: [get, list, watch]}
- {apiGroups: [tablewright.io], resources: [schemamigrations, shardmoves, backups, restores], verbs: [watch, patch]}
- {apiGroups: [tablewright.io], resources: [keyspaces/status, changesets/status, backupschedules/status], verbs: [update]}
- {apiGroups: [tablewright.io], resources: [schemamigrations/status, shardmoves/status, backups/status, restores/status], verbs: [update, patch]}
- {apiGroups: [tablewright.io], resources: [backups, restores], verbs: [create, delete]}
{{- end }}

{{- define "tablewright.rules.crds" -}}
- apiGroups: [apiextensions.k8s.io]
  resources: [customresourcedefinitions]
  resourceNames: [keyspaces.tablewright.io, schemamigrations.tablewright.io, shardmoves.tablewright.io, changesets.tablewright.io, backups.tablewright.io, restores.tablewright.io, backupschedules.tablewright.io]
  verbs: [get]
{{- end }}

{{- define "tablewright.rules.home" -}}
- {apiGroups: [coordination.k8s.io], resources: [leases], verbs: [create]}
- {apiGroups: [coordination.k8s.io], resources: [leases], resourceNames: [{{ include "tablewright.name" . }}], verbs: [get, update, patch]}
{{- if .Values.workers.enabled }}
- {apiGroups: [batch], resources: [jobs], verbs: [get, list, watch, create, delete]}
- {apiGroups: [""], resources: [configmaps], verbs: [get, list, watch, create, delete]}
- {apiGroups: [""], resources: [serviceaccounts], resourceNames: [{{ include "tablewright.name" . }}-worker], verbs: [get]}
{{- end }}
{{- end }}

{{- define "tablewright.rules.mailbox" -}}
- {apiGroups: [""], resources: [configmaps], verbs: [get, update, delete]}
{{- end }}
