package io.tablewright.common;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import org.junit.jupiter.api.Test;

class JsonTest {
  enum Named {
    @JsonProperty("OLD")
    RENAMED
  }

  enum Unnamed {
    VALUE
  }

  record Complete(@JsonProperty("old") Named renamed) {}

  record Partial(@JsonProperty("first") int first, int second) {}

  record Outer(@JsonProperty("items") List<Partial> items) {}

  @Test
  void storedNamesDoNotFollowJavaNames() {
    String json = "{\"old\":\"OLD\"}";
    assertThat(Json.write(new Complete(Named.RENAMED))).isEqualTo(json);
    assertThat(Json.read(json, Complete.class)).isEqualTo(new Complete(Named.RENAMED));
  }

  @Test
  void aPropertyWithoutAnExplicitNameIsRefused() {
    assertThatThrownBy(() -> Json.write(new Outer(List.of(new Partial(1, 2)))))
        .hasStackTraceContaining("Partial.second is stored as JSON");
  }

  @Test
  void anEnumValueWithoutAnExplicitNameIsRefused() {
    assertThatThrownBy(() -> Json.write(Unnamed.VALUE))
        .hasStackTraceContaining("Unnamed.VALUE is stored as JSON");
  }
}
