package io.tablewright.move.objects;

import io.tablewright.ledger.Fences;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.fence.FenceTriggers;
import io.tablewright.move.layout.Course;
import io.tablewright.move.layout.Layout;
import io.tablewright.mysql.connection.Session;

import java.util.List;

/**
 * The fences behind which earlier moves left rows in the tables. Whole tables take those rows
 * along, so the targets need the fences too.
 */
public record CarriedFences(List<Fences.Post> posts, List<String> unsafe) {
  static CarriedFences read(List<OwnedDatabase> sources, Layout layout, Course course) {
    if (course.cargo().tenant() != null) {
      return new CarriedFences(List.of(), List.of());
    }
    String own = sources.get(0).ledger().work().id();
    List<Fences.Post> posts =
        sources.stream()
            .flatMap(source -> new FenceTriggers(source).standing(layout.names()).stream())
            .filter(post -> !post.work().equals(own))
            .distinct()
            .toList();
    return new CarriedFences(
        posts,
        posts.stream()
            .filter(post -> sources.size() > 1 && !standsOnAll(sources, post))
            .map(
                post ->
                    "Tenant %s has left one source and will be fenced on every target, even if another source still serves it."
                        .formatted(post.tenant()))
            .toList());
  }

  private static boolean standsOnAll(List<OwnedDatabase> sources, Fences.Post post) {
    return sources.stream()
        .allMatch(source -> source.read(new Fences(source.name())::read).contains(post));
  }

  /** Whether the trigger of this name belongs to one of them. */
  boolean owns(String trigger) {
    return Fences.workOf(trigger)
        .filter(work -> posts.stream().anyMatch(post -> post.work().equals(work)))
        .isPresent();
  }

  /** Gives a target their rows. Their triggers come with the tables' others. */
  public void addTo(Session ddl, OwnedDatabase target) {
    if (!posts.isEmpty()) {
      new Fences(target.name()).add(ddl, posts);
    }
  }
}
