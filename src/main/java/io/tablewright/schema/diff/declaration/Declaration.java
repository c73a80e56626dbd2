package io.tablewright.schema.diff.declaration;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.common.Digests;
import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.schema.ddl.DownMigrations;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.PastedText;
import io.tablewright.schema.lexer.Token;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A declared schema: the CREATE statements that a database should match.
 *
 * @param files the text of each file, by the file name that errors show
 * @param prune whether tables and views that are not declared are dropped
 * @param managesPrograms whether stored programs are treated like tables, rather than skipped
 */
public record Declaration(
    Map<String, String> files, List<RenameHint> renames, boolean prune, boolean managesPrograms) {
  public Declaration {
    files = Collections.unmodifiableMap(new TreeMap<>(files));
    renames = List.copyOf(renames);
  }

  /** A declaration whose stored programs are skipped. */
  public Declaration(Map<String, String> files, List<RenameHint> renames, boolean prune) {
    this(files, renames, prune, false);
  }

  /**
   * A digest that ignores comments, spacing, line ends and byte-order marks. It identifies a
   * revision of the schema, so it must not change between releases.
   */
  public String digest() {
    return Digests.of(
        List.of(
            Digests.of(files.values().stream().map(Declaration::digest).toList()),
            Digests.of(renames.stream().map(RenameHint::identity).toList()),
            prune + (managesPrograms ? " with programs" : "")));
  }

  /** The exact text, as JSON. It is part of {@code status.change}, so it must stay as it is. */
  public String identity() {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    files.forEach(json.putObject("files")::put);
    ArrayNode hints = json.putArray("renames");
    for (RenameHint rename : renames) {
      hints
          .addObject()
          .put("table", rename.table())
          .put("from", rename.from())
          .put("to", rename.to());
    }
    json.put("prune", prune);
    return Json.write(managesPrograms ? json.put("storedPrograms", "Manage") : json);
  }

  private static String digest(String file) {
    String text = PastedText.normalize(file);
    try {
      return Digests.of(Lexer.tokenize(text).stream().map(Token::text).toList());
    } catch (Problem _unbalanced) {
      return Digests.of(List.of(text.strip()));
    }
  }

  /** Throws a {@link Problem} for a mistake that can be seen without a server. */
  public void requireReadable() {
    new DeclarationReader("", ServerInfo.TYPICAL, managesPrograms).read(files);
  }

  /**
   * The statements that are not applied, such as CREATE TRIGGER. Throws a {@link Problem} for a
   * statement that a declared schema must not hold.
   */
  public List<SkippedStatements.Entry> skipped(ServerInfo server) {
    return new DeclarationReader("", server, managesPrograms).skipped(files);
  }

  /** The warnings that name all of {@link #skipped}. */
  public List<String> skipWarnings(ServerInfo server) {
    return SkippedStatements.warnings(skipped(server));
  }

  /** Throws a {@link Problem} if a file is, or contains, another tool's down migration. */
  public void refuseDownMigrations(ServerInfo server) {
    files.forEach(
        (name, text) -> {
          DownMigrations.refuseFileName(name);
          DownMigrations.refuseSections(
              name, text, DeclarationFile.of(name, text, server).mode(), server.version());
        });
  }

  /**
   * The declared tables and views, by their names as the server stores them. Throws a {@link
   * Problem} for a mistake in the files.
   */
  public Map<String, DeclaredObject> objects(String database, ServerInfo server) {
    return new DeclarationReader(database, server, managesPrograms).read(files);
  }

  /** The stored programs to manage, in the order of their statements. */
  public List<DeclaredProgram> programs(String database, ServerInfo server) {
    return managesPrograms
        ? new DeclarationReader(database, server, true).programs(files)
        : List.of();
  }
}
