{{- /* Neither may write a status, which holds the checkpoint. */}}
{{- range $role, $verbs := dict "view" "get, list, watch" "edit" "get, list, watch, create, update, patch, delete, deletecollection" }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ include "tablewright.name" $ }}-{{ $role }}
  labels:
    {{- include "tablewright.labels" $ | nindent 4 }}
    rbac.authorization.k8s.io/aggregate-to-{{ $role }}: "true"
rules:
  - {apiGroups: [tablewright.io], resources: [keyspaces, schemamigrations, shardmoves, changesets, backups, restores, backupschedules], verbs: [{{ $verbs }}]}
{{- end }}
