package io.tablewright.move.plan;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.plan.NoteText;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The plan's notes on how a target differs from the source: in settings that change what the
 * application's statements do, and in what its version refuses.
 *
 * @param further true for a further database. The server's variables are reported once, with the
 *     Keyspace's
 */
record ServerDifferences(MoveLayout layout, OwnedDatabase source, boolean further) {
  /** A variable that only one of the two versions has is not compared. */
  private static final List<String> VARIABLES =
      List.of(
          "sql_mode",
          "time_zone",
          "collation_server",
          "lower_case_table_names",
          "default_authentication_plugin",
          "authentication_policy",
          "require_secure_transport",
          "transaction_isolation",
          "autocommit",
          "explicit_defaults_for_timestamp",
          "sql_require_primary_key",
          "group_concat_max_len",
          "div_precision_increment",
          "max_allowed_packet",
          "innodb_ft_min_token_size");

  /**
   * The targets with equal differences share a note. {@code servers} has a database on each
   * target's server.
   */
  List<String> notesFor(List<OwnedDatabase> targets, List<OwnedDatabase> servers) {
    Map<String, String> own = settings(source);
    Map<String, List<String>> targetsByDifference = new LinkedHashMap<>();
    for (OwnedDatabase target : targets) {
      Map<String, String> other = settings(target);
      String difference =
          own.entrySet().stream()
              .filter(
                  setting ->
                      !other
                          .getOrDefault(setting.getKey(), setting.getValue())
                          .equals(setting.getValue()))
              .map(
                  setting ->
                      describe(
                          setting.getKey(),
                          setting.getValue(),
                          requireNonNull(other.get(setting.getKey()))))
              .collect(joining("; "));
      if (!difference.isEmpty()) {
        targetsByDifference
            .computeIfAbsent(difference, _text -> new ArrayList<>())
            .add(target.toString());
      }
    }
    List<String> notes = new ArrayList<>();
    targetsByDifference.forEach(
        (difference, names) ->
            notes.add(
                "The settings of %s differ from the source's: %s."
                    .formatted(NoteText.list(names), difference)));
    servers.stream()
        .filter(target -> target.server().version() > source.server().version())
        .max(Comparator.comparingInt(target -> target.server().version()))
        .ifPresent(newest -> addVersionNotes(newest, notes));
    return notes;
  }

  private Map<String, String> settings(OwnedDatabase database) {
    try (Session session = database.session()) {
      Map<String, String> all = further ? Map.of() : ServerInfo.variables(session);
      Map<String, String> settings = new LinkedHashMap<>();
      VARIABLES.stream()
          .filter(all::containsKey)
          .forEach(name -> settings.put(name, requireNonNull(all.get(name))));
      settings.replace("time_zone", "SYSTEM", all.getOrDefault("system_time_zone", ""));
      settings.replace("time_zone", Session.UTC, "UTC");
      settings.put(
          "the database's collation",
          session.text(
              "SELECT DEFAULT_COLLATION_NAME FROM information_schema.SCHEMATA WHERE SCHEMA_NAME = "
                  + Sql.text(database.name())));
      settings.replaceAll((_name, value) -> value.replaceFirst("^utf8_", "utf8mb3_"));
      return settings;
    }
  }

  private static String describe(String name, String onSource, String onTarget) {
    if (!name.equals("sql_mode")) {
      return "%s is %s, not %s".formatted(name, onTarget, onSource);
    }
    return Stream.of(
            modesOnlyIn(onTarget, onSource, "adds "), modesOnlyIn(onSource, onTarget, "lacks "))
        .filter(text -> !text.isEmpty())
        .collect(joining(" and ", "sql_mode ", ""));
  }

  private static String modesOnlyIn(String modes, String others, String verb) {
    List<String> other = List.of(others.split(",", -1));
    String only =
        Stream.of(modes.split(",", -1)).filter(mode -> !other.contains(mode)).collect(joining(","));
    return only.isEmpty() ? "" : verb + only;
  }

  private void addVersionNotes(OwnedDatabase target, List<String> notes) {
    List<Table> tables =
        layout.movedTables().stream().map(MoveLayout.MovedTable::definition).toList();
    Set<String> reserved = newlyReserved(tables, target);
    NoteText.add(
        notes,
        "These names are reserved words on %s, so the application must quote them"
            .formatted(target),
        tables.stream()
            .flatMap(
                table ->
                    Stream.concat(
                        Stream.of(table.name().table())
                            .filter(name -> reserved.contains(name.toUpperCase(Locale.ROOT))),
                        table.columns().stream()
                            .filter(
                                column -> reserved.contains(column.name().toUpperCase(Locale.ROOT)))
                            .map(column -> table.name().table() + "." + column))));
    if (source.server().version() >= 80400 || target.server().version() < 80400) {
      return;
    }
    NoteText.add(
        notes,
        "From 8.4, MySQL refuses AUTO_INCREMENT on FLOAT and DOUBLE, so the move would fail. Make"
            + " these integers first",
        tables.stream()
            .flatMap(
                table ->
                    table.columns().stream()
                        .filter(
                            column ->
                                column.isAutoIncrement() && column.family() != TypeFamily.INTEGER)
                        .map(column -> table.name().table() + "." + column)));
    NoteText.add(
        notes,
        "From 8.4, MySQL refuses PARTITION BY KEY over a column of which the primary key has only a"
            + " prefix, so the move may fail. Check these tables first",
        tables.stream()
            .filter(
                table ->
                    table.create().hasOption("BY", "KEY")
                        || table.create().hasOption("BY", "LINEAR", "KEY"))
            .filter(table -> table.key().filter(Index::hasPrefix).isPresent())
            .map(table -> table.name().table()));
    NoteText.add(
        notes,
        "These foreign keys do not refer to a whole unique key. They are moved, but from 8.4 MySQL"
            + " refuses to create such a key (error 6125) while restrict_fk_on_non_standard_key is"
            + " on, as in a migration or a restore",
        tables.stream()
            .flatMap(table -> table.foreignKeys().stream())
            .filter(this::isNonStandard)
            .map(key -> key.child().table() + "." + key.name()));
  }

  private boolean isNonStandard(ForeignKey key) {
    return layout
        .movedTable(key.parent())
        .map(MoveLayout.MovedTable::definition)
        .filter(
            parent ->
                parent.indexes().stream()
                    .noneMatch(
                        index ->
                            index.unique()
                                && Sql.list(index.columns(), Column::name)
                                    .equalsIgnoreCase(String.join(", ", key.parentColumns()))))
        .isPresent();
  }

  /**
   * The tables' and columns' names that need quotes on the target and not on the source, in upper
   * case. The parser is asked, because 8.4 does not list all its reserved words as reserved.
   */
  private Set<String> newlyReserved(List<Table> tables, OwnedDatabase target) {
    Set<String> keywords =
        Set.copyOf(
            target.read(
                session ->
                    session.query(
                        "SELECT WORD FROM information_schema.KEYWORDS", row -> row.text(0))));
    return tables.stream()
        .flatMap(
            table ->
                Stream.concat(
                    Stream.of(table.name().table()), table.columns().stream().map(Column::name)))
        .map(name -> name.toUpperCase(Locale.ROOT))
        .distinct()
        .filter(
            word ->
                keywords.contains(word) && needsQuotes(word, target) && !needsQuotes(word, source))
        .collect(toSet());
  }

  private static boolean needsQuotes(String keyword, OwnedDatabase database) {
    try {
      database.read(session -> session.number("SELECT 1 AS " + keyword));
      return false;
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      return e.code() == SqlError.SYNTAX;
    }
  }
}
