package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import io.tablewright.transfer.Deferral;
import io.tablewright.transfer.Pace;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The spec fields that all kinds of work share. All of them may be edited while the work runs. */
public interface WorkSpec {
  String RETAIN_RULE = "self.retain == '0' || self.retain.matches('" + Durations.FORM + "')";
  String RETAIN_MESSAGE = "must be a duration, such as 0s, 24h or 7d";

  /** The values of the frozen fields, which together say what is being changed. */
  List<String> change();

  List<String> keyspaces();

  /** Whether the spec declares a schema or lists versions, so that each edit is applied in turn. */
  default boolean declares() {
    return false;
  }

  /** Whether raising {@code attempt} runs the work again even after it has completed. */
  default boolean repeats() {
    return declares();
  }

  /** Whether the spec lists versions, of which each raise of {@code attempt} may revert one. */
  default boolean listsVersions() {
    return false;
  }

  default boolean reverts() {
    return false;
  }

  @JsonPropertyDescription(
      "Permits a change that discards data, such as dropping a column. Without it, such work waits,"
          + " Stalled.")
  @Default("false")
  boolean allowUnsafe();

  @JsonPropertyDescription(
      "Pauses the work and closes its connections. It keeps what it has copied.")
  @Default("false")
  boolean suspend();

  @JsonPropertyDescription(
      "Ends unfinished work and removes what it created. Completed work is not undone.")
  @Default("false")
  boolean cancel();

  @JsonPropertyDescription("Raise it to start failed or cancelled work again.")
  @Default("1")
  @Min(1)
  @Max(Integer.MAX_VALUE)
  int attempt();

  @JsonPropertyDescription(
      "How long the old tables are kept after cutover, also if this resource is deleted. They are"
          + " then dropped.")
  @Default("24h")
  @Size(min = 1, max = 32)
  String retain();

  @JsonPropertyDescription(
      "What must succeed first, in this namespace, as Kind/name: a SchemaMigration, ShardMove,"
          + " Backup, Restore or ChangeSet. A name alone means this resource's kind.")
  @Size(max = 64)
  @Nullable List<String> dependsOn();

  @JsonPropertyDescription("Whether a person must approve the plan.")
  @Default("{\"required\": false}")
  Approval approval();

  @JsonPropertyDescription("When the work pauses or slows down for the sake of the servers.")
  @Default("{\"maxReplicaLag\": \"10s\"}")
  Throttle throttle();

  @JsonPropertyDescription("How rows are copied.")
  @Default("{\"threads\": 4}")
  Copy copy();

  @JsonPropertyDescription("When the cutover happens, and what it may cost the application.")
  @Default("{\"maxStall\": \"2s\"}")
  Cutover cutover();

  @JsonPropertyDescription(
      "An HTTP call for each new phase or problem, which holds nothing up. Its host must be on"
          + " the operator's allow-list.")
  default @Nullable StatusHookSpec statusHook() {
    return null;
  }

  /** The approval of a plan. */
  record Approval(
      @JsonPropertyDescription("Whether nothing is changed until plan equals status.plan.hash.")
          @Default("false")
          boolean required,
      @JsonPropertyDescription("The hash of the plan that is approved.") @Size(max = 64)
          @Nullable String plan) {}

  /** The limits of the throttle. */
  @ValidationRule(
      value = "self.maxReplicaLag == '0' || self.maxReplicaLag.matches('" + Durations.FORM + "')",
      fieldPath = ".maxReplicaLag",
      message = "must be a duration, such as 1500ms, 10s or 2m")
  record Throttle(
      @JsonPropertyDescription(
              "Pauses the work while one of the Keyspace's replicas lags by more, or cannot be"
                  + " read. 0s is no limit, and also ignores a group's flow control.")
          @Default("10s")
          @Size(min = 1, max = 32)
          String maxReplicaLag,
      @JsonPropertyDescription(
              "Pauses the work while a server's Threads_running is higher. 0 is no limit.")
          @Default("50")
          @Min(0)
          @Max(100_000)
          int maxThreadsRunning,
      @JsonPropertyDescription(
              "The most rows that are copied or verified in a second, on all shards together. 0 is"
                  + " no limit.")
          @Default("0")
          @Min(0)
          @Max(1_000_000_000)
          int maxRowsPerSecond,
      @JsonPropertyDescription(
              "A SELECT that is run read-only on each source. The work pauses while it gives a"
                  + " number above zero, or fails.")
          @Size(max = 8192)
          @Nullable String query,
      @JsonPropertyDescription(
              "Pauses the work while InnoDB's history list on a server is longer. The default is"
                  + " 1000000, and 0 is no limit.")
          @Min(0)
          @Max(1_000_000_000)
          @JsonInclude(JsonInclude.Include.NON_NULL)
          @Nullable Integer maxHistoryLength) {
    /** Not a default of the CRD, which would change the released default of the whole object. */
    public static final int DEFAULT_MAX_HISTORY_LENGTH = 1_000_000;

    /** Limits with the default {@code maxHistoryLength}. */
    public Throttle(
        String maxReplicaLag, int maxThreadsRunning, int maxRowsPerSecond, @Nullable String query) {
      this(maxReplicaLag, maxThreadsRunning, maxRowsPerSecond, query, null);
    }
  }

  /** The controls of the copy. */
  record Copy(
      @JsonPropertyDescription("The most chunks that are copied or verified at a time.")
          @Default("4")
          @Min(1)
          @Max(32)
          int threads,
      @JsonPropertyDescription(
              "Whether ordinary indexes are built after the copy, which is faster but reaches"
                  + " replicas as one long statement. Auto does so for large tables on servers"
                  + " without a replica. It is read when the copy starts, and Never also ends a"
                  + " deferral under way.")
          @Default("Auto")
          @JsonInclude(JsonInclude.Include.NON_NULL)
          Deferral deferIndexes,
      @JsonPropertyDescription(
              "Fastest keeps all threads busy. Balanced, the default, uses fewer while commits on"
                  + " the server are slow. Gentle does so much sooner.")
          @JsonInclude(JsonInclude.Include.NON_NULL)
          @Nullable Pace pace) {
    /** The controls at the default pace. */
    public Copy(int threads, Deferral deferIndexes) {
      this(threads, deferIndexes, null);
    }
  }

  /** The controls of the cutover. */
  @ValidationRule(
      value =
          "self.maxStall.matches('"
              + Durations.FORM
              + "') && (self.maxStall.contains('d') || duration(self.maxStall) >= duration('2s'))",
      fieldPath = ".maxStall",
      message = "must be a duration of 2s or more, such as 2s, 90s or 1m30s")
  @ValidationRule(
      value = "!has(self.forceAfter) || self.forceAfter.matches('" + Durations.FORM + "')",
      fieldPath = ".forceAfter",
      message = "must be a duration, such as 90s, 1h30m or 7d")
  record Cutover(
      @JsonPropertyDescription(
              "Keeps verified work in AwaitingCutover, following every write, until this is set to"
                  + " false.")
          @Default("false")
          boolean hold,
      @JsonPropertyDescription(
              "The longest that one attempt to cut over may hold up writers. 2s or more.")
          @Default("2s")
          @Size(min = 1, max = 32)
          String maxStall,
      @JsonPropertyDescription(
              "Once a cutover has been blocked for this long, the connections that block it are"
                  + " killed. By default, no connection is killed.")
          @Size(min = 1, max = 32)
          @Nullable String forceAfter,
      @JsonPropertyDescription(
              "When a cutover may begin, such as Mon-Fri 02:00-04:00 UTC. The days and the time"
                  + " zone may be left out, and the hours may cross midnight.")
          @Size(max = 128)
          @Nullable String window) {}
}
