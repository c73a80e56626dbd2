package io.tablewright.migration.validation;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.request.MigrationIntent;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.ddl.TriggerStatement;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.schema.diff.declaration.DeclaredProgram;
import io.tablewright.schema.expression.RowStatement;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.program.ProgramText;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The tables and views that a migration may change: the targets of its statements, or the whole
 * database for a declared schema. The scope comes from the resource, which someone who can write to
 * the ledger cannot edit.
 */
final class MigrationScope {
  private final String database;

  /** In lower case, because letter case does not affect a work id. Empty means every table. */
  private final Set<String> targets = new HashSet<>();

  private final List<TriggerStatement> triggers = new ArrayList<>();

  private final List<RowStatement> dataStatements = new ArrayList<>();

  /** Whether the statements are unknown, and may have included any data statement. */
  private final boolean anyDataStatement;

  /** Whether the statements are unknown, and may have created any trigger. */
  private final boolean anyTrigger;

  /** Whether an earlier declaration, which is unknown, may have created any stored program. */
  private final boolean anyProgram;

  /** The declared schema, if its stored programs are managed. */
  private final @Nullable Declaration declaration;

  private final ServerInfo server;
  private @Nullable List<DeclaredProgram> programs;

  MigrationScope(OwnedDatabase database, MigrationIntent intent) {
    this.database = database.name();
    MigrationIntent forward =
        intent instanceof MigrationIntent.Revert revert ? revert.originalIntent() : intent;
    anyProgram = forward instanceof MigrationIntent.Leftover leftover && leftover.managesPrograms();
    anyDataStatement = forward instanceof MigrationIntent.StoredScriptPart;
    anyTrigger = anyProgram || forward instanceof MigrationIntent.StoredScriptPart;
    declaration =
        forward instanceof MigrationIntent.Schema schema && schema.declaration().managesPrograms()
            ? schema.declaration()
            : null;
    server = database.server();
    if (forward instanceof MigrationIntent.Statements statements) {
      // The server's SQL mode may have changed since the plan, so the text is read both ways.
      add(() -> DdlScript.parse(statements.sql()));
      add(
          () ->
              DdlScript.parse(
                  statements.sql(),
                  database.name(),
                  database.server(),
                  database.server().sqlMode()));
    } else if (forward instanceof MigrationIntent.ScriptStatements part) {
      add(() -> DdlScript.parsePart(part.statements(), database.name(), database.server()));
    }
    // DROP TRIGGER does not name its table, and the trigger may be gone by now.
    if (triggers.stream().anyMatch(trigger -> trigger.body().isEmpty())) {
      targets.clear();
    }
  }

  private void add(Supplier<List<DdlStatement>> parser) {
    try {
      for (DdlStatement statement : parser.get()) {
        statement.targets().forEach(target -> targets.add(target.table().toLowerCase(Locale.ROOT)));
        Optional.ofNullable(statement.trigger()).ifPresent(triggers::add);
        if (statement.kind() == DdlStatement.Kind.DATA) {
          dataStatements.add(RowStatement.of(statement));
        }
      }
    } catch (Problem _unreadable) {
      // Ignored, because work that was already planned from this text must be able to finish.
    }
  }

  boolean contains(TableName name) {
    return name.database().equals(database)
        && !name.table().startsWith(TableName.OWN_PREFIX)
        && (targets.isEmpty() || targets.contains(name.table().toLowerCase(Locale.ROOT)));
  }

  /** Whether a statement creates a trigger with this name and body. */
  boolean creates(Trigger trigger) {
    return anyTrigger
        || (declaration != null && declares(ProgramText.of(trigger.asProgram("any"))))
        || triggers.stream()
            .anyMatch(
                written ->
                    written.name().equals(trigger.name())
                        && DdlScript.digest(written.body())
                            .equals(DdlScript.digest(trigger.body())));
  }

  /** Whether the stored data statements are the written ones, each once. */
  boolean runs(List<RowStatement> stored) {
    List<RowStatement> left = new ArrayList<>(dataStatements);
    return anyDataStatement || (stored.stream().allMatch(left::remove) && left.isEmpty());
  }

  boolean managesPrograms() {
    return anyProgram || declaration != null;
  }

  /** Whether the declared schema has a program with this name and body, and allows this definer. */
  boolean declares(ProgramText stored) {
    if (programs == null) {
      programs = declaration == null ? List.of() : declaration.programs(database, server);
    }
    return anyProgram
        || programs.stream()
            .map(DeclaredProgram::text)
            .anyMatch(
                written ->
                    written.type() == stored.type()
                        && written.name().equals(stored.name())
                        && written.hasBodyOf(stored)
                        // A trigger is stored with the account that MySQL has filled in.
                        && (stored.type() == ProgramHeader.Type.TRIGGER
                            || written.definer().equals(stored.definer())));
  }
}
