package io.tablewright.transfer.job;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The backup that a job writes or restores. For a restore, the newest restore point is the one that
 * it loads.
 *
 * @param bytes the size of the backup's files
 * @param disabledEvents the events that a restore has created, all of them disabled
 */
public record BackupSummary(
    @JsonProperty("name") String name,
    @JsonProperty("location") String location,
    @JsonProperty("restorePoints") int restorePoints,
    @JsonProperty("oldest") @Nullable String oldest,
    @JsonProperty("newest") @Nullable String newest,
    @JsonProperty("bytes") long bytes,
    @JsonProperty("disabledEvents") List<String> disabledEvents) {}
