# A health check for each of Tablewright's kinds. Each has a key of its own, so the patch leaves
# Argo CD's other settings as they are:
#   kubectl -n argocd patch configmap argocd-cm --patch-file examples/gitops/argocd-cm.yaml
data:
  resource.customizations.health.tablewright.io_SchemaMigration: &health |
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return {status = "Progressing", message = "Waiting for the operator to see this spec."}
    end
    local holds, reason, message = {}, "", ""
    for _, condition in ipairs(status.conditions or {}) do
      holds[condition.type] = condition.status == "True"
      if condition.type == "Drifted" and condition.reason == "RoutingDrifted" then
        return {status = "Degraded", message = condition.message}
      elseif condition.type == "Ready" then
        reason, message = condition.reason, condition.message
      end
    end
    local held = obj.spec.cutover ~= nil and obj.spec.cutover.hold and holds.Verified
    local health = "Progressing"
    if holds.Ready then
      health = "Healthy"
    elseif reason == "ApprovalRequired" or reason == "UnsafeChange" then
      health = "Suspended"
    elseif holds.Stalled then
      health = "Degraded"
    elseif held or not holds.Reconciling then
      health = "Suspended"
    end
    return {status = health, message = message}
  resource.customizations.health.tablewright.io_ShardMove: *health
  resource.customizations.health.tablewright.io_Keyspace: *health
  resource.customizations.health.tablewright.io_ChangeSet: *health
  resource.customizations.health.tablewright.io_Backup: *health
  resource.customizations.health.tablewright.io_Restore: *health
  resource.customizations.health.tablewright.io_BackupSchedule: *health
