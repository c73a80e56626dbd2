package io.tablewright.schema.diff;

import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.program.LivePrograms;
import io.tablewright.schema.program.ProgramText;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Writes the tables and views of a database as a declared schema, for {@code tablewright dump}. */
public final class SchemaDump {
  private SchemaDump() {}

  /**
   * The CREATE statements, without auto-increment values, definers and the database's name, so that
   * they can be applied to another database.
   */
  public static String of(Endpoint endpoint) {
    try (Session session = Session.openAdHoc(endpoint)) {
      String database = session.text("SELECT DATABASE()");
      LiveSchema live = LiveSchema.read(session, database);
      return Stream.concat(
              live.tables().stream().map(name -> live.table(name).sql(TableName.unqualified(name))),
              live.views().stream()
                  .map(
                      name -> live.view(name).definedBy("").statement(TableName.unqualified(name))))
          .map(statement -> statement + ";\n")
          .collect(joining("\n"));
    } catch (SqlError e) {
      throw e.toProblem();
    }
  }

  /**
   * The stored programs, without definers, and each after a SET with its settings if those are new.
   */
  public static String programs(Endpoint endpoint) {
    try (Session session = Session.openAdHoc(endpoint)) {
      LivePrograms live = new LivePrograms(session, session.text("SELECT DATABASE()"));
      live.requirePrivileges(List.of("TRIGGER", "EXECUTE", "EVENT"));
      List<StoredProgram> programs = new ArrayList<>();
      live.names().forEach(name -> live.read(name.type(), name.name()).ifPresent(programs::add));
      live.triggers()
          .forEach(
              (table, triggers) ->
                  triggers.forEach(trigger -> programs.add(trigger.asProgram(table))));
      StringBuilder dump = new StringBuilder();
      String settings = "";
      for (StoredProgram program : programs) {
        String own =
            "SET sql_mode = '%s', collation_connection = '%s'%s;;\n"
                .formatted(
                    program.sqlMode(),
                    program.collation(),
                    program.timeZone().isEmpty()
                        ? ""
                        : ", time_zone = '" + program.timeZone() + "'");
        ProgramText text = ProgramText.of(program);
        dump.append('\n')
            .append(own.equals(settings) ? "" : own)
            .append(text.create("", text.name(), text.tail()))
            .append(";;\n");
        settings = own;
      }
      return programs.isEmpty()
          ? ""
          : "\nDELIMITER ;;\n"
              + dump
              + "\n"
              + "SET sql_mode = DEFAULT, collation_connection = DEFAULT, time_zone = DEFAULT;;\n"
              + "DELIMITER ;\n";
    } catch (SqlError e) {
      throw e.toProblem();
    }
  }
}
