package io.tablewright.cases;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.replica.AttachedReplicas;
import io.tablewright.mysql.replica.FilterCheck;
import io.tablewright.mysql.replica.Replica;
import io.tablewright.mysql.replica.ReplicationFilter;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.catalog.EmptyCopy;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The tables of the cases are copied exactly, and without a statement that names the original. */
class EmptyCopyTest {
  static List<Arguments> cases() {
    return Stream.of(Version.DEFAULT, Version.OLDER)
        .distinct()
        .limit(Sample.count(1, 2))
        .flatMap(
            version ->
                Sample.everyNth(10, Case.all()).stream()
                    .filter(
                        testCase -> testCase.minVersion() <= MySqlServer.shared(version).version())
                    .map(testCase -> Arguments.of(testCase, version)))
        .toList();
  }

  /** Refuses every statement that names both the copy and the original. */
  private static FilterCheck replicatingOnly(TableName copy) {
    ReplicationFilter filter =
        new ReplicationFilter(
            Map.of(ReplicationFilter.Rule.DO_TABLE, List.of(copy.toString())), false);
    return new FilterCheck(
        new AttachedReplicas(
            List.of(new Replica("replica", null, true, List.of(filter), false, false, "")),
            new ReplicationFilter(Map.of(), false)));
  }

  @ParameterizedTest(name = "{0} on {1}")
  @MethodSource("cases")
  void equalsWhatLikeCreates(Case testCase, Version version) {
    try (TestDatabase live = MySqlServer.shared(version).createDatabase();
        Session session = Session.openAdHoc(live.endpoint())) {
      Stream.of(testCase.setup().split("(?m)(?<=;)$\\n(?=[A-Z])"))
          .filter(statement -> statement.matches("(?s)(CREATE|ALTER) TABLE.*"))
          .forEach(statement -> Scripts.attempt(live, statement));
      assertThat(Dump.tables(live)).isNotEmpty();
      TableName copy = new TableName(live.name(), "_tw_copy");
      TableName like = copy.sibling("_tw_like");
      for (String table : Dump.tables(live)) {
        new EmptyCopy(session, copy.sibling(table), copy).create(replicatingOnly(copy));
        session.execute("CREATE TABLE %s LIKE %s".formatted(like.sql(), Sql.name(table)));
        Catalog catalog = new Catalog(session);
        assertThat(catalog.table(copy).create().lines())
            .containsExactlyElementsOf(
                catalog.table(like).create().lines().stream()
                    .filter(line -> !line.startsWith("CONSTRAINT "))
                    .toList());
        session.execute("DROP TABLE %s, %s".formatted(copy.sql(), like.sql()));
      }
    }
  }
}
