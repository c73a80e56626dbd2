package io.tablewright.move.objects;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.Course;
import io.tablewright.move.layout.Layout;

import java.util.List;
import java.util.stream.Stream;

/** What comes along with a move's tables. */
public record Extras(CarriedFences fences, CarriedTriggers triggers, CarriedViews views) {
  public static Extras read(List<OwnedDatabase> sources, Layout layout, Course course) {
    CarriedFences fences = CarriedFences.read(sources, layout, course);
    Absentees absent = Absentees.read(sources.get(0), layout);
    return new Extras(
        fences,
        new CarriedTriggers(sources, layout, fences, absent),
        new CarriedViews(sources.get(0), course, absent));
  }

  /** A sentence for each thing that needs {@code allowUnsafe}. */
  public List<String> unsafe() {
    return Stream.concat(fences.unsafe().stream(), triggers.unsafe().stream()).toList();
  }
}
