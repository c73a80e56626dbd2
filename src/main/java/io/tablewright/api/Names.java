package io.tablewright.api;

/** The API group, labels and finalizer that Tablewright uses in Kubernetes. */
public final class Names {
  public static final String GROUP = "tablewright.io";
  public static final String VERSION = "v1";
  public static final String CATEGORY = "tablewright";

  /** A Secret needs this label, set to "true", before Tablewright may use it. */
  public static final String CREDENTIALS_LABEL = GROUP + "/credentials";

  /** A ConfigMap or Service needs this label, set to "true", before a ShardMove may change it. */
  public static final String ROUTING_LABEL = GROUP + "/routing";

  /** A label on work that names its environment, such as staging, for a ChangeSet to show. */
  public static final String ENVIRONMENT_LABEL = GROUP + "/environment";

  /** The label with which a BackupSchedule names itself on its Backups and their test restores. */
  public static final String SCHEDULE_LABEL = GROUP + "/backup-schedule";

  /** The finalizer that work carries while it may have something to remove from a server. */
  public static final String FINALIZER = GROUP + "/cleanup";

  /** The pattern of a field that names another resource. */
  static final String REFERENCE =
      "^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$";

  private Names() {}
}
