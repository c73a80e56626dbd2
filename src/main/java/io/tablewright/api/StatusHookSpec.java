package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;

/** The HTTP hook that is told of each new phase or problem, and that the work never waits for. */
public record StatusHookSpec(
    @JsonPropertyDescription("The URL that is called.") @Required @Size(min = 1, max = 2048)
        String url,
    @JsonPropertyDescription(
            "A Secret in this namespace, labelled tablewright.io/credentials=true, whose entry"
                + " signingKey signs the calls.")
        @Required
        @Size(max = 253)
        @Pattern(Names.REFERENCE)
        String secretName) {}
