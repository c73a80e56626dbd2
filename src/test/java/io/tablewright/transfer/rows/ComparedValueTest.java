package io.tablewright.transfer.rows;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Digests;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Column;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Backups and retained tables store these hashes, so their bytes are spelled out here. */
@Tag("server")
class ComparedValueTest {
  @AutoClose
  private final TestDatabase database =
      MySqlServer.shared(MySqlServer.Version.DEFAULT).createDatabase();

  @Test
  void aRowsHashIsOfItsStoredBytesWhateverTheirCharacterSets() {
    database.execute(
        """
        CREATE TABLE t (id INT PRIMARY KEY, a VARCHAR(5) CHARSET latin1, b CHAR(5) CHARSET utf16,
          c VARCHAR(5) COLLATE utf8mb4_bin, d ENUM('x', 'é') CHARSET latin1, e VARBINARY(5), f VARCHAR(5));
        INSERT INTO t VALUES (7, 'é', 'é', 'é', 'é', x'ff', NULL)
        """);
    try (Session session = Session.openAdHoc(database.endpoint())) {
      List<Column> columns =
          new Catalog(session).table(new TableName(database.name(), "t")).columns();
      String hash =
          ComparedValue.sha256(Sql.list(columns, column -> ComparedValue.of(column).bytes()));
      String bytes = "7,1,\351,2,\0\351,2,\303\251,2,1,\351,1,\377,N";
      assertThat(session.text("SELECT " + hash + " FROM t"))
          .isEqualTo(Digests.sha256Hex(bytes.getBytes(ISO_8859_1)));
    }
  }
}
