package io.tablewright.schema.diff.definition;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/** Sorts names so that each comes after those that it needs, as far as cycles allow. */
public final class DependencyOrder {
  private DependencyOrder() {}

  public static List<String> of(
      Collection<String> names, Function<String, Collection<String>> needs) {
    record Visit(String name, Iterator<String> needs) {}
    Set<String> unseen = new HashSet<>(names);
    List<String> order = new ArrayList<>();
    Deque<Visit> path = new ArrayDeque<>();
    for (String root : names) {
      if (unseen.remove(root)) {
        path.push(new Visit(root, needs.apply(root).iterator()));
      }
      while (!path.isEmpty()) {
        Iterator<String> rest = path.getFirst().needs();
        if (!rest.hasNext()) {
          order.add(path.pop().name());
          continue;
        }
        String next = rest.next();
        if (unseen.remove(next)) {
          path.push(new Visit(next, needs.apply(next).iterator()));
        }
      }
    }
    return order;
  }
}
