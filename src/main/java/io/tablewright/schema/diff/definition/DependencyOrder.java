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

/**
 * A topological sort: each name comes after the names that it depends on. A cycle is no error, and
 * is broken where the search first closes it.
 */
public final class DependencyOrder {
  private DependencyOrder() {}

  public static List<String> of(
      Collection<String> names, Function<String, Collection<String>> dependencies) {
    record Visit(String name, Iterator<String> dependencies) {}
    Set<String> unseen = new HashSet<>(names);
    List<String> order = new ArrayList<>();
    Deque<Visit> path = new ArrayDeque<>();
    for (String root : names) {
      if (unseen.remove(root)) {
        path.push(new Visit(root, dependencies.apply(root).iterator()));
      }
      while (!path.isEmpty()) {
        Iterator<String> rest = path.getFirst().dependencies();
        if (!rest.hasNext()) {
          order.add(path.pop().name());
          continue;
        }
        String next = rest.next();
        if (unseen.remove(next)) {
          path.push(new Visit(next, dependencies.apply(next).iterator()));
        }
      }
    }
    return order;
  }
}
