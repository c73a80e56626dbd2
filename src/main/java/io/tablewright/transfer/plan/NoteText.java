package io.tablewright.transfer.plan;

import java.util.List;
import java.util.stream.Stream;

/** Keeps the lists in a plan's notes and in events short enough for a resource's status. */
public final class NoteText {
  private static final int MAX_ITEMS = 12;

  private NoteText() {}

  /** Adds the note "LEAD: a, b.", unless there are no items. */
  public static void add(List<String> notes, String lead, Stream<String> items) {
    List<String> found = items.toList();
    if (!found.isEmpty()) {
      notes.add("%s: %s.".formatted(lead, list(found)));
    }
  }

  public static String list(List<String> items) {
    return items.size() <= MAX_ITEMS
        ? String.join(", ", items)
        : "%s and %d more"
            .formatted(String.join(", ", items.subList(0, MAX_ITEMS)), items.size() - MAX_ITEMS);
  }
}
