package io.tablewright.migration.request;


/** How one step of a plan is carried out. The names are part of the API. */
public enum ChangeMethod {
  Copy,
  Instant,
  Metadata,
  Direct,
  Create,
  Rename,
  Drop,
  View
}
