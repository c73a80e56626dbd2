package io.tablewright.binding.status;

import io.tablewright.api.Condition;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Builds the conditions of one status. A condition that stays true or stays false keeps its
 * transition time.
 */
public final class Conditions {
  /** Messages are limited, because MySQL's errors may quote a long statement. */
  private static final int MAX_MESSAGE_LENGTH = 4_000;

  private final long generation;
  private final List<Condition> previous;
  private final Map<String, Condition> next = new LinkedHashMap<>();

  /** Starts with the previous conditions, stamped with the given generation. */
  public Conditions(long generation, List<Condition> previous) {
    this.generation = generation;
    this.previous = previous;
    for (Condition old : previous) {
      next.put(
          old.type(),
          new Condition(
              old.type(),
              old.status(),
              old.reason(),
              old.message(),
              generation,
              old.lastTransitionTime()));
    }
  }

  /** A resource's health, in the terms of Flux, Argo CD and {@code kubectl wait}. */
  public enum Health {
    READY,
    RECONCILING,
    STALLED,
    SUSPENDED
  }

  public Conditions health(Health health, String reason, String message) {
    set(Condition.Type.Ready, health == Health.READY, reason, message);
    set(
        Condition.Type.Reconciling,
        health == Health.RECONCILING,
        reason,
        health == Health.RECONCILING ? message : "");
    return set(
        Condition.Type.Stalled,
        health == Health.STALLED,
        reason,
        health == Health.STALLED ? message : "");
  }

  public Conditions set(Condition.Type type, boolean holds, String reason, String message) {
    String since =
        type.in(previous)
            .filter(old -> old.holds() == holds)
            .map(Condition::lastTransitionTime)
            .orElseGet(Conditions::now);
    next.put(
        type.name(),
        new Condition(
            type.name(), holds ? "True" : "False", reason, shorten(message), generation, since));
    return this;
  }

  public List<Condition> build() {
    return List.copyOf(next.values());
  }

  /** Whether the reason of the Ready condition has changed, which is when an Event is recorded. */
  public static boolean readyReasonChanged(List<Condition> before, List<Condition> after) {
    return !Condition.Type.Ready.in(before)
        .map(Condition::reason)
        .equals(Condition.Type.Ready.in(after).map(Condition::reason));
  }

  public static String now() {
    return Instant.now().truncatedTo(ChronoUnit.SECONDS).toString();
  }

  /** Shortens a long message in the middle, because its end holds the remedy. */
  public static String shorten(String message) {
    if (message.codePointCount(0, message.length()) <= MAX_MESSAGE_LENGTH) {
      return message;
    }
    return message.substring(0, message.offsetByCodePoints(0, MAX_MESSAGE_LENGTH / 2))
        + " ... "
        + message.substring(message.offsetByCodePoints(message.length(), -MAX_MESSAGE_LENGTH / 2));
  }

  public Conditions without(Condition.Type type) {
    next.remove(type.name());
    return this;
  }
}
