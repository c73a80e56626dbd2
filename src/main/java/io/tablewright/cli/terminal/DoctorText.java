package io.tablewright.cli.terminal;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.binding.text.Texts;
import io.tablewright.mysql.check.ServerReport;
import io.tablewright.mysql.check.finding.Finding;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The output of {@code tablewright doctor}, as lines of text or as a tree for JSON. */
public record DoctorText(List<ServerReport> reports) {
  private static final String ROW = "  %-8s %-17s %s";

  public boolean isReady() {
    return count(Finding.Level.FAULT) == 0;
  }

  private int count(Finding.Level level) {
    return reports.stream().mapToInt(report -> report.findings(level).size()).sum();
  }

  public Stream<String> lines() {
    String verdict =
        "%s Faults: %d. Warnings: %d."
            .formatted(
                isReady() ? "Work can run." : "Work cannot run.",
                count(Finding.Level.FAULT),
                count(Finding.Level.WARNING));
    return Stream.concat(reports.stream().flatMap(DoctorText::linesOf), Stream.of(verdict));
  }

  private static Stream<String> linesOf(ServerReport report) {
    List<String> lines = new ArrayList<>(List.of(Texts.singleLine(report.endpoint().toString())));
    for (ServerReport.Entry entry : report.entries()) {
      Finding finding = entry.finding();
      lines.add(ROW.formatted(level(finding), entry.check(), Texts.singleLine(finding.message())));
      Stream.concat(
              Stream.of(finding.remedy()), finding.statements().stream().map(sql -> sql + ";"))
          .filter(advice -> !advice.isEmpty())
          .forEach(advice -> lines.add(ROW.formatted("", "", Texts.singleLine(advice))));
    }
    lines.add("");
    return lines.stream();
  }

  private static String level(Finding finding) {
    return finding.level().name().toLowerCase(Locale.ROOT);
  }

  /** Scripts read these names, so they are part of the API. */
  public ObjectNode json() {
    ObjectNode root = JsonNodeFactory.instance.objectNode().put("ready", isReady());
    ArrayNode databases = root.putArray("databases");
    for (ServerReport report : reports) {
      ArrayNode findings =
          databases
              .addObject()
              .put("database", report.endpoint().toString())
              .put("ready", report.findings(Finding.Level.FAULT).isEmpty())
              .putArray("findings");
      for (ServerReport.Entry entry : report.entries()) {
        Finding finding = entry.finding();
        ObjectNode node =
            findings
                .addObject()
                .put("check", entry.check())
                .put("level", level(finding))
                .put("message", finding.message())
                .put("remedy", finding.remedy());
        if (finding.reason() != null) {
          node.put("reason", finding.reason().name());
        }
        finding.statements().forEach(node.putArray("statements")::add);
      }
    }
    return root;
  }
}
