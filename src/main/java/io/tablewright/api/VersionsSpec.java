package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.tablewright.script.folder.VersionFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A folder of versioned migration files, held in ConfigMaps. */
public record VersionsSpec(
    @JsonPropertyDescription("The ConfigMaps in this namespace whose keys are the files.")
        @Required
        @Size(min = 1, max = 64)
        List<String> configMapNames,
    @JsonPropertyDescription(
            "The tool whose conventions the files follow. Auto recognizes it from the files.")
        @Default("Auto")
        VersionFormat format,
    @JsonPropertyDescription(
            "The name of that tool's history table, if it is not the tool's default. Histories with"
                + " different values are separate.")
        @Size(min = 1, max = 64)
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable String historyTable,
    @JsonPropertyDescription(
            "The version up to which a database that has tables, and on which no version has run,"
                + " counts as migrated.")
        @Size(min = 1, max = 253)
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable String baseline,
    @JsonPropertyDescription("The values of Flyway's placeholders or goose's variables.")
        @Size(max = 1024)
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable Map<String, String> placeholders,
    @JsonPropertyDescription(
            "The versions that may discard data, although spec.allowUnsafe is false.")
        @Size(max = 20_000)
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable List<String> allowUnsafe,
    @JsonPropertyDescription(
            "For approval.required, the hash of the approved plan of each version.")
        @Size(max = 20_000)
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable Map<String, String> approvals) {}
