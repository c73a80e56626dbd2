package io.tablewright.script.folder;

/**
 * One migration file.
 *
 * @param version the canonical version, or {@code R:} and the description for a repeatable file
 * @param sql what must run, on the lines that it has in the file, with placeholders replaced
 * @param inTransaction whether the tool wraps the file in a transaction
 * @param latin1 whether the bytes were not UTF-8, and were decoded as the Latin-1 that was
 *     announced
 * @param digest detects an edit. It ignores line ends, a byte-order mark and down sections, and
 *     covers the values of placeholders only for a repeatable file
 * @param checksum Flyway's checksum, or zero for other formats
 * @param wholeText the decoded file
 */
public record VersionFile(
    String path,
    Kind kind,
    String version,
    String description,
    String sql,
    boolean inTransaction,
    boolean latin1,
    String digest,
    int checksum,
    String wholeText) {
  /** Starts the {@link #version} of a repeatable file. */
  public static final String REPEATABLE_PREFIX = "R:";

  /** When a file runs. */
  public enum Kind {
    /** Once. */
    VERSIONED,
    /** After the versioned files, and again whenever it has changed. */
    REPEATABLE,
    /** On a new database only, in place of all versions up to its own. */
    BASELINE
  }
}
