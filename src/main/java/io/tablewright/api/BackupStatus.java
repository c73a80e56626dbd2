package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The backup that a {@link Backup} writes, or that a {@link Restore} loads. */
public record BackupStatus(
    @JsonPropertyDescription("The backup's name in its storage.") @Required String name,
    @JsonPropertyDescription("The backup's folder or URL.") @Required String location,
    @JsonPropertyDescription("How many restore points it has.") int restorePoints,
    @JsonPropertyDescription("The time of the first restore point.") @Nullable String oldest,
    @JsonPropertyDescription(
            "The time of the last restore point. For a restore, it is the one that is loaded.")
        @Nullable String newest,
    @JsonPropertyDescription("The size of its files.") long bytes,
    @JsonPropertyDescription("The first hundred events that a restore creates. All are disabled.")
        @Nullable List<String> disabledEvents) {}
