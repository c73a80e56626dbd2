package io.tablewright.common;

/**
 * The code of a {@link Problem}, which users see as a condition's reason. The names are part of the
 * API.
 */
public enum Reason {
  // A Keyspace that cannot be used.
  KeyspaceNotFound,
  KeyspaceNotReady,
  KeyspaceChanged,
  SecretNotFound,
  SecretNotLabelled,
  SecretIncomplete,
  InvalidKeyRanges,
  AccessDenied,
  DatabaseNotFound,
  MissingPrivilege,
  HostNotAllowed,
  ServerUnreachable,
  ServerReadOnly,
  BinaryLogUnusable,
  UnsupportedServer,

  // Work that is refused before anything is copied.
  InvalidSql,
  LimitExceeded,
  UnsupportedStatement,
  TableNotFound,
  UnsupportedTable,
  NoUsableKey,
  InvalidShardingColumn,
  InvalidTenant,
  SourceIsTarget,
  TargetNotEmpty,
  MissingOnTarget,
  ProgramRefused,
  DefinitionsDiffer,
  NameReused,
  SchemaNotFound,
  NotRevertible,
  RetentionEnded,
  BackupNotFound,
  BackupDamaged,
  StorageNotAllowed,
  InvalidSchedule,
  BackupFailed,
  TestRestoreFailed,

  // Rows that do not fit the new definition or the target.
  DuplicateKey,
  InvalidValue,
  ForeignKeyViolated,
  RowHasNoShard,
  ReferenceTablesDiffer,
  VerificationFailed,
  CopiesDiffer,

  // Work that waits for a person.
  UnsafeChange,
  ApprovalRequired,
  InvalidWindow,
  DependencyFailed,
  DependencyCycle,
  DefinitionChanged,
  RoutingRefused,
  GitHubRefused,
  MaxStallTooShort,
  NewerFormat,
  InvalidLedger,
  InvalidVersions,
  HistoryConflict,
  StatementInDoubt,
  ReplicaFiltered,
  RowTooLarge,
  TooFewConnections,

  // Work that waits, and is retried automatically.
  DependencyMissing,
  DependencyPending,
  HookFailed,
  GitHubUnavailable,
  GitHubRateLimited,
  ServerBusy,
  BackupInProgress,
  StorageUnavailable,
  WorkerUnavailable,
  TableBusy,
  ServerError,
  Deposed,
  InternalError;

  /** Whether the cause lies with a server or its account, and not with the work. */
  public boolean isOfServer() {
    return switch (this) {
      case AccessDenied,
          DatabaseNotFound,
          MissingPrivilege,
          ServerUnreachable,
          ServerReadOnly,
          BinaryLogUnusable,
          UnsupportedServer,
          TooFewConnections,
          ServerError ->
          true;
      default -> false;
    };
  }
}
