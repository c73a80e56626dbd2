package io.tablewright.schema.model;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.ProgramHeader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * A function, a procedure or an event, with the session settings under which it was created. The
 * ledger stores this record as JSON.
 *
 * @param create the statement that SHOW CREATE prints, or empty if the account may not see it
 * @param timeZone an event's time zone, or empty
 */
public record StoredProgram(
    @JsonProperty("create") String create,
    @JsonProperty("sqlMode") String sqlMode,
    @JsonProperty("timeZone") String timeZone,
    @JsonProperty("clientCharset") String clientCharset,
    @JsonProperty("collation") String collation) {
  private static final Set<Integer> NOT_FOUND = Set.of(1305, 1539);

  /** Returns nothing if there is no such program. */
  public static Optional<StoredProgram> read(
      Session session, ProgramHeader.Type type, TableName name) {
    int shift = type == ProgramHeader.Type.EVENT ? 1 : 0;
    try {
      return session.first(
          "SHOW CREATE " + type + " " + name.sql(),
          row -> {
            String charset = row.text(3 + shift);
            byte[] create = Objects.requireNonNullElse(row.bytes(2 + shift), new byte[0]);
            return new StoredProgram(
                new String(
                    create,
                    charset.equals("latin1")
                        ? Charset.forName("windows-1252")
                        : StandardCharsets.UTF_8),
                row.text(1),
                shift == 0 ? "" : row.text(2),
                charset,
                row.text(4 + shift));
          });
    } catch (SqlError e) {
      if (NOT_FOUND.contains(e.code())) {
        return Optional.empty();
      }
      throw e;
    }
  }

  /** The SET statement that must precede {@link #create}, which is sent as UTF-8. */
  public String settings() {
    boolean sameBytes =
        clientCharset.startsWith("utf8")
            || StandardCharsets.US_ASCII.newEncoder().canEncode(create);
    return "SET sql_mode = %s, character_set_client = %s, collation_connection = %s%s"
        .formatted(
            Sql.text(sqlMode),
            Sql.text(sameBytes ? clientCharset : "utf8mb4"),
            Sql.text(collation),
            timeZone.isEmpty() ? "" : ", time_zone = " + Sql.text(timeZone));
  }

  public StoredProgram withCreate(String statement) {
    return new StoredProgram(statement, sqlMode, timeZone, clientCharset, collation);
  }
}
