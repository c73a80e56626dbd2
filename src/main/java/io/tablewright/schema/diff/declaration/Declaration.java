package io.tablewright.schema.diff.declaration;

import io.tablewright.common.Digests;
import io.tablewright.common.Documents;
import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.ddl.DownMigrations;
import io.tablewright.schema.diff.Comparison;
import io.tablewright.schema.diff.Difference;
import io.tablewright.schema.diff.LiveSchema;
import io.tablewright.schema.diff.Scratch;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TypedText;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The CREATE statements that should hold.
 *
 * @param files their text, by the names that errors use
 * @param prune whether tables and views that are not declared are dropped
 */
public record Declaration(Map<String, String> files, List<Rename> renames, boolean prune) {
  public Declaration {
    files = Collections.unmodifiableMap(new TreeMap<>(files));
    renames = List.copyOf(renames);
  }

  /** The same for texts that differ only in comments, spacing and what editors add. */
  public String digest() {
    return Digests.of(
        List.of(
            Digests.of(files.values().stream().map(Declaration::digest).toList()),
            Digests.of(renames.stream().map(Rename::identity).toList()),
            String.valueOf(prune)));
  }

  /** The exact text, as JSON. It is part of {@code status.change}, so it must stay as it is. */
  public String identity() {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    files.forEach(json.putObject("files")::put);
    ArrayNode hints = json.putArray("renames");
    for (Rename rename : renames) {
      hints
          .addObject()
          .put("table", rename.table())
          .put("from", rename.from())
          .put("to", rename.to());
    }
    return Documents.write(json.put("prune", prune));
  }

  private static String digest(String file) {
    String text = TypedText.normalize(file);
    try {
      return Digests.of(Lexer.tokenize(text).stream().map(Token::text).toList());
    } catch (Problem _unbalanced) {
      return Digests.of(List.of(text.strip()));
    }
  }

  /** Throws a {@link Problem} for a mistake that can be seen without a server. */
  public void requireReadable() {
    new DeclarationReader("", ServerInfo.TYPICAL).read(files);
  }

  /**
   * The statements that are not applied, such as CREATE TRIGGER. Throws a {@link Problem} for one
   * that a declaration cannot hold.
   */
  public List<SkippedStatements.Entry> skipped(ServerInfo server) {
    return new DeclarationReader("", server).skipped(files);
  }

  /** The warnings that name all of {@link #skipped}. */
  public List<String> skipWarnings(ServerInfo server) {
    return SkippedStatements.warnings(skipped(server));
  }

  /** Throws a {@link Problem} for a file or a section with which another tool undoes a change. */
  public void refuseDownMigrations(ServerInfo server) {
    files.forEach(
        (name, text) -> {
          DownMigrations.refuseFileName(name);
          DownMigrations.refuseSections(
              name, text, Source.of(name, text, server).mode(), server.version());
        });
  }

  /**
   * Compares the database with this declaration. Throws a {@link Problem} for a mistake in it.
   *
   * @param session a connection for DDL in the database, in UTC and the plain SQL mode with foreign
   *     keys unchecked, which is left so
   * @param scratchDatabase a name of ours, under which a database is created and dropped again
   */
  public Difference differenceTo(OwnedDatabase database, Session session, String scratchDatabase) {
    Map<String, Declared> declared =
        new DeclarationReader(database.name(), database.server()).read(files);
    try (Scratch scratch = new Scratch(database, session, scratchDatabase, declared)) {
      scratch.open();
      LiveSchema live = LiveSchema.read(session, database.name());
      return new Comparison(this, declared, live, scratch, database.server()).difference();
    }
  }
}
