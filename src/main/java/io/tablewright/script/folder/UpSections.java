package io.tablewright.script.folder;

/** Collects the lines that must run from a file with markers, each at its own line number. */
final class UpSections {
  private final StringBuilder sql = new StringBuilder();

  /** What the digest covers: the lines outside down sections, before placeholders are replaced. */
  private final StringBuilder written = new StringBuilder();

  private int lastEnd;

  /** Adds a line of an up section, as it is in the file and as it must run. */
  void add(String line, String replacement) {
    written.append(line);
    append(replacement);
  }

  /** Adds an empty line in place of a line of a down section. */
  void skip() {
    append("\n");
  }

  /** Puts a semicolon at the start of the next line, if a statement is open. */
  void endStatement() {
    if (isStatementOpen()) {
      char last = sql.charAt(sql.length() - 1);
      sql.append(last == '\n' || last == '\r' ? ";" : "\n;");
    }
    lastEnd = sql.length();
  }

  VersionFile toFile(
      String path,
      String version,
      String description,
      boolean inTransaction,
      ScriptDecoder.Decoded file) {
    return new VersionFile(
        path,
        VersionFile.Kind.VERSIONED,
        version,
        description,
        ScriptText.forServer(sql.toString()),
        inTransaction,
        file.latin1(),
        ScriptText.digest(written.toString()),
        0,
        file.text());
  }

  boolean isStatementOpen() {
    return ScriptText.endsInOpenStatement(sql.substring(lastEnd));
  }

  private void append(String line) {
    // A carriage return and the line feed of an emptied line would count as one line end.
    if (line.startsWith("\n") && !sql.isEmpty() && sql.charAt(sql.length() - 1) == '\r') {
      sql.append('\n');
    }
    sql.append(line);
    VersionSource.requireWithinLimits(1, sql.length());
  }
}
