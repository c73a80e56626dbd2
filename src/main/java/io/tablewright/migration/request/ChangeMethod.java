package io.tablewright.migration.request;

/** How one step of a plan is carried out. The names appear in the API and in the plan's hash. */
public enum ChangeMethod {
  /** The rows are copied into a shadow table, which replaces the live table. */
  Copy,
  /** The live table is altered with ALGORITHM=INSTANT. */
  Instant,
  /** The live table is altered with ALGORITHM=INPLACE, and only its metadata changes. */
  Metadata,
  /** The user's statement runs on the live table as written. */
  Direct,
  Create,
  Rename,
  /** The table is renamed to its retained name, and dropped when the retention ends. */
  Drop,
  View,
  /** Triggers are created or dropped, in the swap. */
  Trigger,
  /** A function, a procedure or an event is created, replaced or dropped. */
  Program
}
