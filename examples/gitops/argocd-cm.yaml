# A health check for all Tablewright resources. To merge it into Argo CD's settings, run:
#   kubectl -n argocd patch configmap argocd-cm --patch-file examples/gitops/argocd-cm.yaml
data:
  resource.customizations: |
    "tablewright.io/*":
      health.lua: |
        local status = obj.status or {}
        if status.observedGeneration ~= obj.metadata.generation then
          return {status = "Progressing", message = "Waiting for the operator to see this spec."}
        end
        local holds, reason, message = {}, "", ""
        for _, condition in ipairs(status.conditions or {}) do
          holds[condition.type] = condition.status == "True"
          if condition.type == "Ready" then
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
