package io.tablewright.schema.model;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.common.Digests;
import io.tablewright.ledger.FenceTable;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * A trigger, with the session settings under which it was created. The ledger stores this record as
 * JSON.
 *
 * @param firing the timing and the event, such as {@code AFTER INSERT}
 * @param definer as user@host, or empty for the account that creates the trigger
 */
public record Trigger(
    @JsonProperty("name") String name,
    @JsonProperty("firing") String firing,
    @JsonProperty("definer") String definer,
    @JsonProperty("body") String body,
    @JsonProperty("sqlMode") String sqlMode,
    @JsonProperty("clientCharset") String clientCharset,
    @JsonProperty("collation") String collation) {

  /**
   * Matches a body whose end MySQL's parser recognizes without reading the next token. After any
   * other body, MySQL stores the semicolon of a multi-statement batch as part of the body.
   */
  private static final Pattern SELF_DELIMITING =
      Pattern.compile(
          "(?is)BEGIN\\b.*[\\s;]END|IF\\b.*\\bEND\\s+IF|CASE\\b.*\\bEND\\s+CASE|CALL\\b.*\\)|(\\w+)\\s*:.*\\bEND\\s+\\1");

  /**
   * Reads a table's triggers in firing order. Of Tablewright's own triggers, only fences are
   * included.
   */
  public static List<Trigger> of(Session session, TableName table) {
    record Head(String name, String firing, String definer) {}
    return session
        .query(
            """
            SELECT TRIGGER_NAME, CONCAT(ACTION_TIMING, ' ', EVENT_MANIPULATION), DEFINER
            FROM information_schema.TRIGGERS WHERE %s ORDER BY 2, ACTION_ORDER\
            """
                .formatted(
                    table.informationSchemaCondition("EVENT_OBJECT_SCHEMA", "EVENT_OBJECT_TABLE")),
            row -> new Head(row.text(0), row.text(1), row.text(2)))
        .stream()
        .filter(
            head ->
                !head.name().startsWith(TableName.OWN_PREFIX)
                    || FenceTable.workOf(head.name()).isPresent())
        .map(head -> read(session, table.sibling(head.name()), head.firing(), head.definer()))
        .toList();
  }

  /** Reads the body from SHOW CREATE TRIGGER, because information_schema alters its quoting. */
  private static Trigger read(Session session, TableName name, String firing, String definer) {
    record Stored(String mode, String hex, String charset, String collation) {}
    Stored stored =
        session
            .first(
                "SHOW CREATE TRIGGER " + name.sql(),
                row ->
                    new Stored(
                        row.text(1),
                        HexFormat.of().formatHex(requireNonNull(row.bytes(2))),
                        row.text(3),
                        row.text(4)))
            .orElseThrow();
    String statement =
        session.text(
            "SELECT CONVERT(CONVERT(x'%s' USING %s) USING utf8mb4)"
                .formatted(
                    stored.hex(),
                    stored.charset().startsWith("utf8") ? "utf8mb4" : stored.charset()));
    List<Token> tokens = Lexer.tokenize(statement, SqlMode.parse(stored.mode()), Integer.MAX_VALUE);
    // A trigger that was created in a batch keeps the semicolon after its body.
    Token last = tokens.get(tokens.size() - 1);
    int end = last.is(";") ? last.start() : statement.length();
    TokenCursor cursor = new TokenCursor(tokens);
    while (!cursor.atEnd() && !cursor.accept("FOR", "EACH", "ROW")) {
      cursor.next();
    }
    if (cursor.accept("FOLLOWS") || cursor.accept("PRECEDES")) {
      cursor.next();
    }
    return new Trigger(
        name.table(),
        firing,
        definer,
        statement.substring(cursor.peek().start(), end).stripTrailing(),
        stored.mode(),
        stored.charset(),
        stored.collation());
  }

  /**
   * Adds statements that create the trigger on a table of the session's default database, and then
   * return the session to the plain SQL mode.
   */
  public StatementBatch createOn(String table, StatementBatch batch) {
    return createOn(table, "", batch);
  }

  /** The trigger as a CREATE statement with its settings. */
  public StoredProgram asProgram(String table) {
    return new StoredProgram(create(table, ""), sqlMode, "", clientCharset, collation);
  }

  private String create(String table, String precedes) {
    int at = definer.lastIndexOf('@');
    return "CREATE DEFINER = %s TRIGGER %s %s ON %s FOR EACH ROW %s"
        .formatted(
            at < 0
                ? "CURRENT_USER"
                : Sql.name(definer.substring(0, at)) + "@" + Sql.name(definer.substring(at + 1)),
            Sql.name(name),
            firing,
            Sql.name(table),
            precedes.isEmpty() ? body : "PRECEDES " + Sql.name(precedes) + " " + body);
  }

  /**
   * Like {@link #createOn(String, StatementBatch)}, and before the trigger {@code precedes} unless
   * that is empty.
   */
  public StatementBatch createOn(String table, String precedes, StatementBatch batch) {
    String create = create(table, precedes);
    // The statement is sent as UTF-8, so another client character set is kept only for ASCII.
    boolean sameBytes = clientCharset.startsWith("utf8") || US_ASCII.newEncoder().canEncode(create);
    batch.add(
        "SET sql_mode = %s, character_set_client = %s, collation_connection = %s"
            .formatted(
                Sql.text(sqlMode),
                Sql.text(sameBytes ? clientCharset : "utf8mb4"),
                Sql.text(collation)));
    batch.add(create);
    // End the batch here, or the stored body would end in a semicolon and its dump would not load.
    if (!SELF_DELIMITING.matcher(body).matches()) {
      batch.startNewRequest();
    }
    return batch.add(
        "SET NAMES utf8mb4, character_set_results = binary, sql_mode = " + SqlMode.PLAIN.sql());
  }

  /** Adds the statements that create each trigger for which {@code exists} is false. */
  public static void createMissing(
      List<Trigger> triggers, Predicate<Trigger> exists, String table, StatementBatch batch) {
    triggers.stream().filter(exists.negate()).forEach(trigger -> trigger.createOn(table, batch));
  }

  /** The ledger stores this to detect a changed trigger, so the text must stay as it is. */
  public String digest() {
    return Digests.of(
        List.of(
            "Trigger[name=%s, firing=%s, definer=%s, body=%s, sqlMode=%s, clientCharset=%s, collation=%s]"
                .formatted(name, firing, definer, body, sqlMode, clientCharset, collation)));
  }

  /**
   * The trigger as it is created on another server. A fence trigger loses its definer, because
   * Tablewright may use another account there.
   */
  public Trigger forOtherServer() {
    return FenceTable.workOf(name).isEmpty() ? this : withoutDefiner();
  }

  /** The trigger with the account that creates it as its definer. */
  public Trigger withoutDefiner() {
    return new Trigger(name, firing, "", body, sqlMode, clientCharset, collation);
  }

  /** Tests that the trigger can be created on a table, by creating and dropping it. */
  public void tryOn(String table, Session session) {
    createOn(table, new StatementBatch()).add("DROP TRIGGER " + Sql.name(name)).run(session);
  }
}
