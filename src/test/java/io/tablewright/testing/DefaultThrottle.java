package io.tablewright.testing;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.tablewright.api.WorkSpec;
import io.tablewright.binding.status.ControlsMapper;
import io.tablewright.transfer.control.ThrottleLimits;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;

/** The throttle limits of a resource that sets none, read from the defaults in the CRD. */
final class DefaultThrottle {
  private static final File CRD = new File("crds/schemamigrations.tablewright.io-v1.yml");
  private static final String FIELDS =
      "/spec/versions/0/schema/openAPIV3Schema/properties/spec/properties/throttle/properties";

  private DefaultThrottle() {}

  static ThrottleLimits limits() {
    YAMLMapper yaml = new YAMLMapper();
    try {
      JsonNode fields = yaml.readTree(CRD).requiredAt(FIELDS);
      ObjectNode defaults = yaml.createObjectNode();
      fields
          .properties()
          .forEach(field -> defaults.set(field.getKey(), field.getValue().get("default")));
      return ControlsMapper.limits(yaml.treeToValue(defaults, WorkSpec.Throttle.class));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
